// Reads rustc's drawing of its own loans in scope (`-Zdump-mir-dataflow`): a Graphviz table for each
// reachable block, with the set on entry and a row such as `+bw3` or `-bw1` for each statement.
import { type Block, endOf, type LoanChange, type LoanDataflow, type Point } from "../model/body.js";
import { DumpError } from "../model/errors.js";

const BLOCK = /^ {4}bb_(\d+)\[label=.*$/gm;
const ROW_NAME = /align="right">(\d+|T|)<\/td>/y;
const COLOURED = /<font color="(darkgreen|red)">(.*?)<\/font>/g;

/** `borrows` gives the point that issues each of rustc's loans, `bw0` first. */
export function parseLoanDataflow(
  dot: string,
  blocks: readonly Block[],
  borrows: readonly Point[],
  byLocation = false,
): LoanDataflow {
  if (!dot.startsWith("digraph ") || !dot.endsWith("\n}\n")) throw damaged("it is cut short");
  const loansIn = (text: string): Point[] =>
    [...text.matchAll(/bw(\d+)/g)].map(([name, index]) => {
      if (Number(index) >= borrows.length) throw damaged(`the body has no loan ${name}`);
      return borrows[Number(index)];
    });
  const entries: (readonly Point[] | undefined)[] = blocks.map(() => undefined);
  const changes = new Map<Point, LoanChange>();
  for (const [table, id] of dot.matchAll(BLOCK)) {
    const block = blocks[Number(id)];
    const onStart = table.indexOf("(on start)</td>");
    if (!block || onStart < 0) throw damaged(`bb${id} is not a block of the body`);
    entries[Number(id)] = loansIn(table.slice(onStart, table.indexOf("</tr>", onStart)));
    // MIR's own `<` is escaped, so only a change is a `<font>`.
    for (let at = table.indexOf("<font", onStart); at >= 0; ) {
      const rowEnd = table.indexOf("</tr>", at);
      const point = pointOfRow(table, table.lastIndexOf("<tr>", at), block);
      const added: Point[] = [];
      const removed: Point[] = [];
      for (const [, colour, text] of table.slice(at, rowEnd).matchAll(COLOURED)) {
        (colour === "red" ? removed : added).push(...loansIn(text));
      }
      changes.set(point, { added, removed });
      at = table.indexOf("<font", rowEnd);
    }
  }
  return { byLocation, entries, changes };
}

function pointOfRow(table: string, rowStart: number, block: Block): Point {
  ROW_NAME.lastIndex = table.indexOf('align="right"', rowStart);
  const name = ROW_NAME.exec(table)?.[1];
  if (name === "T") return endOf(block);
  if (!name || Number(name) >= block.statements.length) throw damaged("a change belongs to no statement");
  return block.start + Number(name);
}

function damaged(why: string): DumpError {
  return new DumpError(`rustc's dataflow cannot be read: ${why}`);
}
