// Writes one copy of a skeleton, with mutants on lines of their own.
import { endOf, initialisedBy } from "@pcg/rust-mir";
import { movedParts } from "../facts/moved-parts.js";
import { groupBy } from "../group-by.js";
import { type Mutant, usedAfter } from "../mutant.js";
import type { Skeleton } from "./skeleton.js";
import { type Line, Writer } from "./writer.js";

/** `deadEnds` are the reads of moved places, whose branch does not lead back into the body. */
export function render(
  skeleton: Skeleton,
  functionName: string,
  mutants: readonly Mutant[],
  deadEnds: ReadonlySet<Mutant>,
): Line[] {
  const { body, cfg } = skeleton.facts;
  const mutantsAt = groupBy(mutants, ({ point }) => point);
  const writer = new Writer();
  writer.write(skeleton.entry);
  writer.endWithBranch(["bb0"]);
  for (const id of cfg.order) {
    const block = body.blocks[id];
    writer.begin(`bb${id}`);
    for (let point = block.start; point <= endOf(block); point++) {
      insertMutants(skeleton, writer, mutantsAt.get(point) ?? [], deadEnds);
      writer.write(skeleton.codeAt[point]);
    }
    // A call's result is written in a block of its own, on the way to the successor that gets it.
    const result = skeleton.resultAt.get(endOf(block)) ?? [];
    const exits = skeleton.exits(id).map(({ to, withResult }) => ({
      successor: `bb${to}`,
      resultBlock: withResult && result.length > 0 ? writer.freshBlock() : undefined,
    }));
    writer.endWithBranch(exits.map(({ successor, resultBlock }) => resultBlock ?? successor));
    for (const { successor, resultBlock } of exits) {
      if (!resultBlock) continue;
      writer.begin(resultBlock);
      writer.write(result);
      writer.endWithBranch([successor]);
    }
  }
  const declarations = skeleton.variables.declarationsFor(writer.lines.map(({ text }) => text).join(" "));
  return [
    { text: `#[custom_mir(dialect = "analysis")] fn ${functionName}() {{` },
    { text: writer.blockNames.map((block) => `let ${block} = Normal;`).join(" ") },
    { text: `{ let RET: (); ${declarations.join(" ")} {{` },
    ...writer.lines,
    { text: "RET }}} }}" },
  ];
}

/** Writes the statements of a branch beside the body, and says whether it leads back into the body. */
type SideBranch = () => "rejoins" | "ends";

function insertMutants(
  skeleton: Skeleton,
  writer: Writer,
  mutants: readonly Mutant[],
  deadEnds: ReadonlySet<Mutant>,
): void {
  const branches: SideBranch[] = [];
  for (const mutant of mutants) {
    const used = usedAfter(mutant);
    const writeAccess = (): void => writer.statement(accessOf(skeleton, mutant), { kind: "access", mutant });
    if (used) {
      branches.push(() => {
        writeAccess();
        writer.statement(skeleton.readTag(used), { kind: "control", mutants: [mutant] });
        return "ends";
      });
    } else if (mutant.access === "write" || mutant.access === "move" || deadEnds.has(mutant)) {
      branches.push(() => {
        writeAccess();
        for (const text of undo(skeleton, mutant)) writer.statement(text, { kind: "undo" });
        return deadEnds.has(mutant) ? "ends" : "rejoins";
      });
    } else {
      // A borrow that nothing uses changes nothing, so it needs no branch.
      writeAccess();
    }
  }
  // Mutants that differ only in the variable that they use have the same control.
  const controlled = groupBy(mutants.filter(usedAfter), ({ access, place }) => `${access} ${place.id}`);
  for (const alike of controlled.values()) {
    branches.push(() => {
      writer.statement(accessOf(skeleton, alike[0]), { kind: "control", mutants: alike });
      return "ends";
    });
  }
  if (branches.length === 0) return;
  const blocks = branches.map(() => writer.freshBlock());
  const restOfBody = writer.freshBlock();
  writer.endWithBranch([...blocks, restOfBody]);
  branches.forEach((writeBranch, i) => {
    writer.begin(blocks[i]);
    writer.endWithBranch(writeBranch() === "rejoins" ? [restOfBody] : []);
  });
  writer.begin(restOfBody);
}

function accessOf(skeleton: Skeleton, { access, place }: Mutant): string {
  switch (access) {
    case "read":
      return skeleton.discard({ place, by: "&" });
    case "borrowMutably":
      return skeleton.discard({ place, by: "&mut" });
    case "move":
      return skeleton.discard({ place, by: "move" });
    case "write":
      return skeleton.assignAnyValue(place);
  }
}

/** The statements that leave a place as initialised, or as moved, as it was before the mutant. */
function undo(skeleton: Skeleton, { access, place, point }: Mutant): string[] {
  switch (access) {
    case "read":
    case "borrowMutably":
      return [];
    case "move":
      return [skeleton.assignAnyValue(place)];
    case "write": {
      // A new value would keep the lifetimes of a destructor live where the body has none.
      const written = initialisedBy(place);
      if (written.parent || !skeleton.types.hasDestructor(written.local)) return [];
      const refilled = movedParts(skeleton.facts, point, written);
      return refilled.map((part) => skeleton.discard({ place: part, by: "move" }));
    }
  }
}
