// A call that is judged by its types alone: all that it can read flows to all that it can write.
import type { Program } from "../program/program.js";
import type { Lendable } from "../program/reach.js";
import { emit, type Site, timed, type Value } from "./code.js";
import { type Access, BEYOND, CELL, SOMEWHERE, Timing, within } from "./operation.js";

/** Whether lifetimes let a borrow in one argument end up in another, or in the result. */
export type MayLend = (from: number, as: Lendable["as"], into: number | "result") => boolean;

const LENDS = ["outer", "inner", "handle"] as const;

/** A value and all that can be reached from it. */
export function deepReads(program: Program, { access, type }: Value): Access[] {
  return program.reachOf(type).reads.map((steps) => within(access, ...steps));
}

/** What a callee can change through a value. */
export function writableThrough(program: Program, { access, type }: Value): Access[] {
  if (program.settings.ignoreMutability) return deepReads(program, { access, type }).slice(1);
  return program.reachOf(type).writes.map(({ steps }) => within(access, ...steps));
}

export function callBySignature(
  program: Program,
  site: Site,
  args: readonly Value[],
  result: Value,
  mayLend: MayLend = () => true,
): void {
  const reads = args.flatMap((arg) => deepReads(program, arg));
  const writes = args.flatMap((arg) => writableThrough(program, arg));
  const { contents } = program;
  emit(site, "compute", result.access, reads);
  if (site.panic) emit(site, "compute", site.panic, reads);
  // It may start a thread, which goes on reading and writing after the call.
  const isThreaded = args.some(({ type }) => contents.of(type).threads);
  // What it allocates could be linked to a handle that it is given, so that handle's memory stands for it.
  const isLinked = args.some(({ type }) => program.reachOf(type).hasSharedMemory);
  const allocation = isLinked ? undefined : within(site.code.allocation(), SOMEWHERE);
  if (allocation && isThreaded && contents.of(result.type).handle) writes.push(allocation);
  if (writes.length > 0) {
    const mixed = site.code.temporary();
    emit(isThreaded ? timed(site, Timing.concurrent) : site, "compute", mixed, reads);
    for (const target of writes) emit(site, "compute", target, [mixed]);
  }
  passPointers(program, site, args, result, allocation, mayLend);
}

function passPointers(
  program: Program,
  site: Site,
  args: readonly Value[],
  result: Value,
  allocation: Access | undefined,
  mayLend: MayLend,
): void {
  const pools = new Map<string, Access>();
  /** One temporary with the pointers of one kind that an argument can give. */
  const poolOf = (from: number, lends: readonly Lendable[], key: string, isReadOnly: boolean): Access => {
    let pool = pools.get(key);
    if (!pool) {
      pool = site.code.temporary();
      pools.set(key, pool);
      for (const { steps, frozen } of lends) {
        const details = {
          carries: "pointers",
          frozen: (frozen || isReadOnly) && !program.settings.ignoreMutability,
        } as const;
        emit(site, "address", pool, [within(args[from].access, ...steps)], details);
      }
    }
    return pool;
  };
  const give = (
    holder: Access,
    holds: { borrows: boolean; handle: boolean },
    into: number | "result",
    isReadOnly = false,
  ): void => {
    args.forEach((arg, from) => {
      const all = program.reachOf(arg.type).lends;
      if (all.length === 0) return;
      // What lies behind a handle can also be lent, for as long as the handle is.
      const kinds = LENDS.filter(
        (as) =>
          all.some((it) => it.as === as) &&
          ((as === "handle" && holds.handle) || (holds.borrows && mayLend(from, as, into))),
      );
      const fitting = all.filter((it) => kinds.includes(it.as));
      const lends =
        from === into
          ? fitting.filter((it) =>
              canMoveInto(
                it,
                holder.root === arg.access.root ? holder.steps.slice(arg.access.steps.length) : [],
              ),
            )
          : fitting;
      if (lends.length === 0) return;
      const key = `${from} ${isReadOnly} ${lends.map((it) => all.indexOf(it))}`;
      emit(site, "copy", holder, [poolOf(from, lends, key, isReadOnly)], { carries: "pointers" });
    });
  };
  const holds = program.contents.of(result.type);
  const isReadOnly = program.contents.modelOf(result.type)?.readOnly === true && !holds.cell;
  if (holds.borrows || holds.handle) give(result.access, holds, "result", isReadOnly);
  if (allocation && holds.handle) {
    emit(site, "address", result.access, [allocation], { carries: "pointers" });
    give(allocation, { borrows: false, handle: true }, "result");
  }
  // An `Rc<&T>` keeps its borrows in memory of its own, which the arguments must not lead to.
  if (holds.borrows && (holds.handle || holds.cell)) {
    const own = within(site.code.allocation(), SOMEWHERE);
    emit(site, "address", result.access, [own], { carries: "pointers" });
    give(own, holds, "result");
  }
  args.forEach((arg, into) => {
    for (const { steps, holds } of program.reachOf(arg.type).writes) {
      if (!holds.borrows && !holds.handle) continue;
      const isWhole = steps.at(-1) === BEYOND || steps.at(-1) === SOMEWHERE;
      const holder = within(arg.access, ...steps);
      give(holder, holds, into);
      // An `Option<Rc<_>>` may have been empty. A value of an unknown type has had memory of its own all along.
      if (!allocation || !holds.handle || isWhole) continue;
      emit(site, "address", holder, [allocation], { carries: "pointers" });
      if (holds.borrows) give(allocation, holds, into);
    }
  });
}

/**
 * Whether a callee can store one of a value's pointers elsewhere in the same value. No borrow can be stored
 * behind itself. Within a value without known parts, that was assumed when the value was made.
 */
function canMoveInto({ as, steps }: Lendable, holder: readonly string[]): boolean {
  if (as === "outer" || steps.at(-1) === BEYOND || steps.at(-2) === CELL) return false;
  const lent = steps.slice(0, -1);
  const isBehindItself = lent.every((step, i) => step === holder[i]);
  // An `Rc` can hold itself.
  return as === "handle" || !isBehindItself;
}

/** A value is about to become a `dyn`, whose methods may store any of its pointers wherever it can write. */
export function mixPointersWithin(program: Program, site: Site, value: Value): void {
  const nothing = { access: site.code.temporary(), type: program.types.scalar };
  passPointers(program, site, [value], nothing, undefined, () => true);
}
