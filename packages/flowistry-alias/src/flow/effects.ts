// What each point writes, and what it reads to do so.
import type { Pcg } from "@pcg/pcg-core";
import {
  instructionAt,
  type Operand,
  operandsOf,
  type Place,
  type Point,
  type Rvalue,
  type Terminator,
} from "@pcg/rust-mir";
import { type Aliases, aliasesAt } from "../aliases/aliases.js";
import {
  DISCRIMINANT,
  isSingle,
  type Location,
  type Memory,
  ownLocation,
  type Path,
  vague,
} from "./memory.js";

export interface Effect {
  readonly point: Point;
  /** Empty for a branch. */
  readonly targets: readonly Location[];
  /** It surely replaces its one target. */
  readonly strong: boolean;
  /** Whether `reads` can differ between the parts of the target. */
  readonly divisible: boolean;
  /** What the value at a path within the target is computed from. */
  readonly reads: (within: Path) => readonly Location[];
}

/** What a callee does, in terms of its own arguments on entry. */
export interface Summary {
  readonly result: (within: Path) => readonly Location[];
  readonly writes: readonly { readonly target: Location; readonly reads: readonly Location[] }[];
}

export type CallTerminator = Terminator & { kind: "call" | "tailCall" };

export class Effects {
  constructor(
    private readonly pcg: Pcg,
    private readonly memory: Memory,
    private readonly summaryOf: (call: CallTerminator) => Summary | undefined,
  ) {}

  /** Every reachable point outside cleanup blocks. */
  points(): Point[] {
    return this.pcg.facts.cfg.points({ cleanup: false });
  }

  at(point: Point): Effect[] {
    const accesses = this.pcg.facts.places.accesses[point];
    const instruction = instructionAt(this.pcg.body, point);
    if (accesses.length === 0 || accesses[0].kind === "storageLive" || accesses[0].kind === "storageDead")
      return [];
    const aliases = aliasesAt(this.pcg, point);
    const targets = accesses
      .filter(({ kind }) => kind === "write" || kind === "result")
      .map(({ place }) => place);
    // An index is read to find a place, whichever part of the value is wanted.
    const named = new Set(this.placesOf(operandsOf(instruction)));
    const indices = accesses
      .filter(({ kind, place }) => kind === "copy" && !named.has(place))
      .map(({ place }) => ownLocation(place));
    switch (instruction.kind) {
      case "assign": {
        const value = this.rvalue(instruction.rvalue, aliases);
        return [
          this.write(point, targets[0], aliases, value.divisible, (within) => [
            ...value.reads(within),
            ...indices,
          ]),
        ];
      }
      case "switchInt": {
        const reads = [...named].flatMap((place) => this.read(place, aliases)([]));
        return [{ point, targets: [], strong: false, divisible: false, reads: () => reads }];
      }
      case "call":
      case "tailCall":
        return this.call(point, instruction, targets, aliases);
      case "inlineAsm":
      case "intrinsic":
      case "yield":
        return this.bySignature(point, [...named], targets, aliases);
      case "drop":
        return this.drop(point, accesses[accesses.length - 1].place, aliases);
      default:
        return [];
    }
  }

  /** A place's value, and the pointers that lead to it. */
  read(place: Place, aliases: Aliases): (within: Path) => Location[] {
    const locations = this.memory.of(place, aliases);
    const pointers = this.provenance(place, aliases);
    return (within) => [
      ...locations.map((it) =>
        it.exact && within.length > 0 ? { ...it, path: [...it.path, ...within] } : it,
      ),
      ...pointers,
    ];
  }

  /** A place's value and all that it borrows. */
  readDeeply(place: Place, aliases: Aliases): Location[] {
    return [...this.read(place, aliases)([]), ...this.memory.reachable(place, aliases)];
  }

  private provenance(place: Place, aliases: Aliases): Location[] {
    if (place.owned) return [];
    return place.path.flatMap(({ step, parent }) =>
      step?.kind === "deref" && step.pointer !== "box" && parent ? this.memory.of(parent, aliases) : [],
    );
  }

  private write(
    point: Point,
    place: Place,
    aliases: Aliases,
    divisible: boolean,
    reads: Effect["reads"],
  ): Effect {
    const all = this.memory.of(place, aliases);
    const targets = place.owned ? all : this.memory.writable(all, place.ty);
    const pointers = this.provenance(place, aliases);
    const strong =
      targets.length === 1 && targets[0].alias.definite && targets[0].exact && isSingle(targets[0].path);
    return {
      point,
      targets,
      strong,
      divisible,
      reads: pointers.length > 0 ? (within) => [...reads(within), ...pointers] : reads,
    };
  }

  private placesOf(operands: readonly Operand[]): Place[] {
    return operands.flatMap((it) => (it.kind === "constant" ? [] : [this.pcg.facts.places.of(it.place)]));
  }

  private rvalue(rvalue: Rvalue, aliases: Aliases): Pick<Effect, "divisible" | "reads"> {
    const operand = (it: Operand): Effect["reads"] =>
      it.kind === "constant" ? () => [] : this.read(this.pcg.facts.places.of(it.place), aliases);
    const whole = (locations: readonly Location[]): Pick<Effect, "divisible" | "reads"> => ({
      divisible: false,
      reads: () => locations,
    });
    switch (rvalue.kind) {
      case "use":
        return { divisible: rvalue.operand.kind !== "constant", reads: operand(rvalue.operand) };
      case "aggregate": {
        const fields = rvalue.operands.map(operand);
        const reads = (within: Path): readonly Location[] => {
          const [field, ...rest] = within[0]?.startsWith("as ") ? within.slice(1) : within;
          if (field === DISCRIMINANT) return [];
          return fields[+field]?.(rest) ?? fields.flatMap((it) => it([]));
        };
        return { divisible: true, reads };
      }
      case "ref":
      case "rawPtr":
      case "length":
      case "discriminant":
        return whole(
          this.read(
            this.pcg.facts.places.of(rvalue.place),
            aliases,
          )(rvalue.kind === "discriminant" ? [DISCRIMINANT] : []),
        );
      case "threadLocal":
        return whole([]);
      case "operator":
        return whole(rvalue.operands.flatMap((it) => operand(it)([])));
      default:
        return whole(operand(rvalue.operand)([]));
    }
  }

  /** Every input may flow to the result, and to all that the inputs let the callee write. */
  private bySignature(
    point: Point,
    inputs: readonly Place[],
    results: readonly Place[],
    aliases: Aliases,
  ): Effect[] {
    const reachable = inputs.map((place) => this.memory.reachable(place, aliases));
    const reads = [...inputs.flatMap((place) => this.read(place, aliases)([])), ...reachable.flat()];
    const targets = inputs.flatMap((place, i) => this.memory.writable(reachable[i], place.ty)).map(vague);
    return [
      ...(targets.length > 0
        ? [{ point, targets, strong: false, divisible: false, reads: () => reads }]
        : []),
      ...results.map((place) => this.write(point, place, aliases, false, () => reads)),
    ];
  }

  /** Only a type of the crate's own is taken to have a destructor that writes through its borrows. */
  private drop(point: Point, place: Place, aliases: Aliases): Effect[] {
    const { facts, body } = this.pcg;
    const isOwn =
      place.ty.kind === "named" && body.layouts.has(place.ty.path.name) && place.ty.regions.length > 0;
    const runs = isOwn && place.ty.regions.some((region) => facts.extent(region).has(point));
    return runs ? this.bySignature(point, [place], [], aliases) : [];
  }

  private call(point: Point, call: CallTerminator, results: readonly Place[], aliases: Aliases): Effect[] {
    const summary = this.summaryOf(call);
    if (!summary)
      return this.bySignature(point, this.placesOf([call.callee, ...call.args]), results, aliases);
    const translate = (location: Location): { at: Location[]; pointers: Location[] } => {
      const { alias } = location;
      if (alias.kind !== "place" && alias.kind !== "remote") return { at: [location], pointers: [] };
      const [argument] = this.placesOf([call.args[alias.place.local - 1]]);
      if (!argument) return { at: [], pointers: [] };
      let place: Place | undefined =
        alias.kind === "remote" && alias.region !== undefined ? undefined : argument;
      const end =
        alias.kind === "remote"
          ? alias.place.path.findLastIndex((it) => it.step?.kind === "deref" && it.step.pointer !== "box")
          : 0;
      for (const step of alias.place.path.slice(1, end + 1))
        place &&= this.pcg.facts.places.counterpart(place, step);
      if (!place)
        return {
          at: this.memory.reachable(argument, aliases).map(vague),
          pointers: this.memory.of(argument, aliases),
        };
      const within = location.path.slice(alias.kind === "remote" ? 1 : 0);
      const at = this.memory
        .of(place, aliases)
        .map((it) => (it.exact ? { ...it, path: [...it.path, ...within] } : it));
      return { at, pointers: this.provenance(place, aliases) };
    };
    const inputs = (locations: readonly Location[]): Location[] =>
      locations.map(translate).flatMap(({ at, pointers }) => [...at, ...pointers]);
    const writes = summary.writes.map(({ target, reads }): Effect => {
      const { at, pointers } = translate(target);
      const read = [...inputs(reads), ...pointers];
      return { point, targets: at.map(vague), strong: false, divisible: false, reads: () => read };
    });
    return [
      ...writes,
      ...results.map((place) =>
        this.write(point, place, aliases, true, (within) => inputs(summary.result(within))),
      ),
    ];
  }
}
