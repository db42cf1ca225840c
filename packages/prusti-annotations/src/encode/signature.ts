// A method's own contract, from the function's shape, and how its body starts and ends.
import type { Pcg, ShapeNode } from "@pcg/pcg-core";
import type { Local, Place } from "@pcg/rust-mir";
import { stepsAndLabelsAt } from "../annotations/annotations.js";
import { stepsOfScript } from "../annotations/steps.js";
import type { Contract } from "../viper/ast.js";
import type { Frame } from "./frame.js";
import { type Cell, type HeldWand, token, wandText } from "./heap.js";
import { takeTarget } from "./statements.js";
import { applySteps } from "./steps.js";

/** The `&mut` arguments that stay lent after the call, grouped by what blocks them. */
interface Lending {
  readonly locals: Local[];
  readonly byResultAlone: boolean;
  readonly reachesResult: boolean;
}

function mutableReferences({ body }: Pcg): Local[] {
  return body.locals.flatMap(({ ty }, local) => (ty.kind === "ref" && ty.mutable ? [local] : []));
}

function lendings(pcg: Pcg): Lending[] {
  const { locals, argCount } = pcg.body;
  const isOuter = ({ local, region }: ShapeNode): boolean => {
    const { ty } = locals[local];
    return ty.kind === "ref" && ty.mutable && ty.region === region;
  };
  const { edges } = pcg.shape();
  const groups = new Map<string, Lending>();
  for (const local of mutableReferences(pcg).filter((it) => it > 0 && it <= argCount)) {
    const outputs = edges
      .filter(({ input }) => input.local === local && isOuter(input))
      .map(({ output }) => output);
    const reachesResult = outputs.some((it) => it.local === 0 && isOuter(it));
    const group = groups.get(JSON.stringify(outputs)) ?? {
      locals: [],
      byResultAlone: reachesResult && outputs.length === 1,
      reachesResult,
    };
    if (outputs.length > 0)
      groups.set(JSON.stringify(outputs), { ...group, locals: [...group.locals, local] });
  }
  return [...groups.values()];
}

/** A reference that is itself borrowed mutably can be replaced behind our back, so it must own its target. */
export function directReferences(pcg: Pcg): Set<Local> {
  const direct = new Set(mutableReferences(pcg));
  for (const accesses of pcg.facts.places.accesses) {
    for (const { kind, place } of accesses)
      if (kind === "mutable" && !place.parent) direct.delete(place.local);
  }
  if (lendings(pcg).some((it) => it.reachesResult && !it.byResultAlone)) direct.delete(0);
  return direct;
}

export class Signature {
  readonly contract: Contract;
  private readonly targets = new Map<Local, Cell>();
  private readonly wands: HeldWand[];
  private readonly returned: Cell[];
  private readonly result: Cell;

  constructor(frame: Frame) {
    const { heap, encoding } = frame;
    const { pcg, types } = encoding;
    const { places } = pcg.facts;
    const args = Array.from({ length: pcg.body.argCount }, (_, i) => i + 1);
    for (const local of mutableReferences(pcg).filter((it) => it <= args.length)) {
      this.targets.set(
        local,
        heap.cell(types.of(places.deref(places.local(local)) as Place), `_${local}_target`),
      );
    }
    const own = (local: Local): Cell =>
      heap.cell(this.targets.has(local) ? types.pointer() : types.of(places.local(local)), `_${local}`);
    const targetsOf = (locals: readonly Local[]): Cell[] =>
      locals.flatMap((it) => this.targets.get(it) ?? []);
    const groups = lendings(pcg);
    this.wands = groups.map(({ locals, byResultAlone }, i) => ({
      from: byResultAlone ? targetsOf([0]) : [token(`token${i}`)],
      to: targetsOf(locals),
    }));
    this.returned = targetsOf(args.filter((local) => !groups.some(({ locals }) => locals.includes(local))));
    this.result = own(0);
    const tokens = this.wands.flatMap(({ from }) => from.filter(({ type }) => !type));
    const inputs = [...args.map(own), ...targetsOf(args)];
    this.contract = {
      parameters: ["_0", ...inputs.map(({ term }) => term)],
      results: [...targetsOf([0]), ...tokens].map(({ term }) => term),
      requires: inputs.map(({ permission }) => permission),
      ensures: [
        ...[this.result, ...targetsOf([0]), ...tokens, ...this.returned].map(({ permission }) => permission),
        ...this.wands.map(wandText),
      ],
    };
    for (const cell of inputs) heap.gain(cell);
    for (const local of args) encoding.variable(`_${local}`);
    for (const [local, target] of this.targets) {
      if (local === 0) continue;
      frame.borrows.start(local, [target], false);
      if (encoding.direct.has(local)) frame.point(local, target);
      else {
        frame.borrows.store(target);
        frame.discard(own(local), "all");
        heap.inhale(frame.cell(places.local(local)));
      }
    }
  }

  /** Gives the caller its result and its arguments' targets, some of them behind wands. */
  leave(frame: Frame): void {
    const { heap, encoding } = frame;
    const { facts, body } = encoding.pcg;
    const result = facts.places.local(0);
    const promised = this.targets.get(0);
    const actual =
      promised &&
      (frame.isDirect(result) ? frame.cell(facts.places.deref(result) as Place) : takeTarget(frame, result));
    if (promised && actual) {
      if (!frame.isDirect(result)) heap.inhale(this.result);
      frame.expansions.obtain(actual);
      frame.emit({
        kind: "assign",
        variable: promised.term,
        value: frame.isDirect(result) ? frame.pointerOf(0) : actual.term,
      });
    }
    frame.expansions.obtain(this.result);
    const steps = stepsAndLabelsAt(encoding.pcg, encoding.point, "applyEffect", frame.path);
    const giveBack = (cells: readonly Cell[]): void => {
      for (const step of steps.filter((it) => it.kind === "package")) {
        const [lender] = step.wand.to;
        if (lender.kind === "remote" && cells.includes(this.targets.get(lender.argument) as Cell))
          applySteps(frame, stepsOfScript(step));
      }
      for (const cell of cells) frame.expansions.obtain(cell);
    };
    giveBack(this.returned);
    for (const promise of this.wands) {
      const isToken = !promise.from[0].type;
      if (isToken) heap.allocate(promise.from[0]);
      const wand = { from: actual && !isToken ? [actual] : promise.from, to: promise.to };
      heap.package(wand, heap.script(wand.from, wand.to, () => giveBack(wand.to)).script);
    }
    // What a constant's value borrows lives on.
    if (body.kind === "constant" || body.kind === "static") return;
    for (let local = 1; local < body.locals.length; local++) {
      if (encoding.variables.has(`_${local}`)) frame.discard(frame.cell(facts.places.local(local)), "none");
    }
  }
}
