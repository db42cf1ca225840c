// What a function that is handed a value can read and write, judging by the value's type alone.
//
// For `&(Vec<u8>, Rc<Cell<u8>>)` it can read the reference, `*` and `* 1 *`. It can write only the two
// cells behind the `Rc`: `* 1 * value value cell` and `* 1 * state cell`.
import type { Contents, Facts } from "./contents.js";
import type { Type } from "./type.js";

type Steps = readonly string[];

/** Memory that the function can change, and that its caller can see afterwards. */
export interface Writable {
  readonly steps: Steps;
  /** The pointers that it can be given. */
  readonly holds: Pick<Facts, "borrows" | "handle">;
}

/** Memory that the function can hand out pointers to. */
export interface Lendable {
  readonly steps: Steps;
  readonly frozen: boolean;
  /** `outer` is for the lifetime of the value's own reference. A `handle` needs no lifetime. */
  readonly as: "outer" | "inner" | "handle";
}

export interface Reach {
  readonly reads: readonly Steps[];
  readonly writes: readonly Writable[];
  readonly lends: readonly Lendable[];
  /** It is a handle of another crate, or refers to one, which surely leads to some shared memory. */
  readonly hasSharedMemory: boolean;
}

interface Position {
  readonly steps: Steps;
  /** No shared reference lies on the way, or a cell does after it. */
  readonly isUnique: boolean;
  /** It lies behind a pointer, and is not yet listed as writable. */
  readonly isLeftOut: boolean;
  readonly depth: number;
}

/** Past these, the rest of a value is one unknown whole. */
const MAX_DEPTH = 6;
const MAX_PARTS = 24;

export function reachOf(contents: Contents, root: Type): Reach {
  const reads: Steps[] = [[]];
  const writes: Writable[] = [];
  const lends: Lendable[] = [];
  const entered: Type[] = [];
  let budget = MAX_PARTS;
  let hasSharedMemory = false;

  const enterPointer = (from: Position, target: Facts, isUnique: boolean, as: Lendable["as"]): Position => {
    const steps = [...from.steps, "*"];
    if (!reads.some((it) => it.join() === steps.join())) {
      reads.push(steps);
      const frozen = !isUnique && !target.cell;
      lends.push({ steps: [...steps, "?"], frozen, as });
      if (isUnique) writes.push({ steps, holds: target });
    }
    return { steps, isUnique, isLeftOut: !isUnique, depth: from.depth };
  };

  const enterCell = (from: Position, holds: Facts, rest: Steps): Position => {
    const steps = [...from.steps, "cell"];
    if (from.isLeftOut) {
      writes.push({ steps: [...steps, ...rest], holds });
      lends.push({
        steps: [...steps, "?"],
        frozen: false,
        as: from.steps.lastIndexOf("*") === 0 ? "outer" : "inner",
      });
    }
    return { steps, isUnique: true, isLeftOut: false, depth: from.depth };
  };

  const visitWhole = (type: Type, facts: Facts, at: Position): void => {
    const isReadOnly = contents.modelOf(type)?.readOnly === true;
    if (facts.cell) enterCell(at, facts, ["?"]);
    if (!facts.borrows && !facts.handle) return;
    const steps = [...at.steps, "**"];
    const canWrite = facts.cell || (at.isUnique && !isReadOnly);
    hasSharedMemory ||=
      contents.isForeignHandle(type) && !at.steps.some((step) => step === "[]" || step.startsWith("as "));
    reads.push(steps);
    if (canWrite) writes.push({ steps, holds: facts });
    if (facts.borrows) lends.push({ steps, frozen: !canWrite, as: "inner" });
    if (facts.handle) lends.push({ steps, frozen: false, as: "handle" });
  };

  const visit = (type: Type, at: Position): void => {
    const facts = contents.of(type);
    if (!facts.borrows && !facts.handle && !facts.cell) return;
    const next = { ...at, depth: at.depth + 1 };
    if (type.kind === "reference" || type.kind === "rawPointer") {
      const isRaw = type.kind === "rawPointer";
      const as = isRaw ? "handle" : at.depth === 0 ? "outer" : "inner";
      const isUnique = type.mutable === true && (at.isUnique || isRaw);
      visit(type.args[0], enterPointer(next, contents.of(type.args[0]), isUnique, as));
      return;
    }
    const parts = contents.partsOf(type);
    if (!parts || at.depth >= MAX_DEPTH || budget-- <= 0 || entered.includes(type)) {
      visitWhole(type, facts, at);
      return;
    }
    entered.push(type);
    for (const part of parts) {
      let here: Position = next;
      for (const step of part.steps) {
        if (step === "cell") here = enterCell(here, contents.of(part.type), []);
        else if (step !== "*") here = { ...here, steps: [...here.steps, step] };
        // A guard may be for writing. An `Rc` gives `&mut` to its content only to one who can change the `Rc`.
        else if (type.hasLifetime) here = enterPointer(here, contents.of(part.type), here.isUnique, "inner");
        else
          here = enterPointer(
            here,
            { ...contents.of(part.type), cell: true },
            here.isUnique && here.steps[0] === "*",
            "handle",
          );
      }
      visit(part.type, here);
    }
    entered.pop();
  };

  visit(root, { steps: [], isUnique: true, isLeftOut: false, depth: 0 });
  return { reads, writes, lends, hasSharedMemory };
}
