// `pcg explain` after an edit beside an incremental `cargo check` of the same edit, and an open workspace.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyse } from "@pcg/pcg-core";
import { pointOfLine, readPlace } from "@pcg/rust-mir";
import { type Crate, dump, Workspace } from "@pcg/rust-mir/toolchain";
import { header, median, row, type Timed, timed, timedPcg } from "./measure.js";

const CRATES = ["regex-syntax@0.8.5", "regex-automata@0.4.9"];
const EDITS = 7;
const QUESTIONS = 20;

interface Site {
  readonly file: string;
  /** The line that opens a function's body. */
  readonly line: number;
}

export async function benchEditing(scratch: string): Promise<void> {
  const open: (string | number)[][] = [];
  header(
    "Crate",
    "Bodies",
    "`cargo check` s",
    "`pcg explain` s",
    "Wanted s",
    "Worst over wanted",
    "`cargo check` CPU s",
    "`pcg explain` CPU s",
  );
  for (const target of CRATES) {
    const [crate] = await dump(target);
    const folder = join(scratch, `edited-${crate.name}`);
    cpSync(crate.root, folder, { recursive: true });
    const env = { CARGO_TARGET_DIR: join(scratch, "edited-target"), CARGO_INCREMENTAL: "1" };
    const check = (): Timed => timed("cargo", ["check"], folder, env);
    const explain = ({ file, line }: Site): Timed =>
      timedPcg(["explain", `${join(folder, file)}:${line + 1}`]);
    const sites = sitesIn(crate);
    check();
    explain(sites[0]);
    const runs = sites.map((site) => {
      insertLine(folder, site);
      return { check: check(), pcg: explain(site) };
    });
    const wanted = (run: (typeof runs)[number]): number => 1.5 * run.check.seconds + 0.5;
    const typical = (figure: (run: (typeof runs)[number]) => number): number => median(runs.map(figure));
    row(
      target,
      crate.bodies.length,
      typical((it) => it.check.seconds),
      typical((it) => it.pcg.seconds),
      typical(wanted),
      Math.max(...runs.map((it) => it.pcg.seconds / wanted(it))),
      typical((it) => it.check.cpuSeconds),
      typical((it) => it.pcg.cpuSeconds),
    );
    const last = sites[sites.length - 1];
    const repeated = median([1, 2, 3].map(() => explain(last).seconds));
    open.push([target, repeated * 1000, ...(await askOpenWorkspace(folder, last))]);
  }
  header(
    "Crate",
    "Again, in a new process ms",
    "Again, in an open workspace ms",
    "Slowest ms",
    "After an edit, open ms",
  );
  for (const cells of open) row(...cells);
}

/** Functions from all over the crate. The last come first, so that no edit moves a later one's line. */
function sitesIn({ bodies, root }: Crate): Site[] {
  const sites = bodies.flatMap(({ kind, span }): Site[] => {
    if (kind !== "function" || !span?.file.startsWith("src")) return [];
    const opening = readFileSync(join(root, span.file), "utf8").split("\n")[span.line - 1];
    return /^ *(?:pub\S* )?fn [^$]*\{$/.test(opening) ? [{ file: span.file, line: span.line }] : [];
  });
  sites.sort((a, b) => a.file.localeCompare(b.file) || b.line - a.line);
  return Array.from({ length: EDITS }, (_, i) => sites[Math.floor(((i + 0.5) * sites.length) / EDITS)]);
}

/** A new statement, which moves all the lines below it. */
function insertLine(folder: string, { file, line }: Site): void {
  const lines = readFileSync(join(folder, file), "utf8").split("\n");
  lines.splice(line, 0, "let _edited = 1;");
  writeFileSync(join(folder, file), lines.join("\n"));
}

/** Each question finds the body, computes its graph anew, and asks what the first variable can do. */
async function askOpenWorkspace(folder: string, site: Site): Promise<number[]> {
  const workspace = new Workspace();
  const ask = async (): Promise<number> => {
    const start = performance.now();
    const [found] = await workspace.bodiesAt(join(folder, site.file), { line: site.line + 1 });
    const pcg = analyse(workspace.body(found));
    const point = pointOfLine(pcg.body, site.line + 1) as number;
    pcg.stateAt(point).capability(readPlace(pcg.body, point, "_1"));
    return performance.now() - start;
  };
  await ask();
  const times: number[] = [];
  for (let i = 0; i < QUESTIONS; i++) times.push(await ask());
  insertLine(folder, site);
  workspace.changed();
  const afterEdit = await ask();
  await workspace.close();
  return [median(times), Math.max(...times), afterEdit];
}
