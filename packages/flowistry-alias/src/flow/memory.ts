// The memory that dependences are tracked in: roots, and paths within them.
import type { Pcg } from "@pcg/pcg-core";
import { erased, type Layouts, type Place, type Step, type Ty } from "@pcg/rust-mir";
import { type Alias, lastTarget } from "../aliases/alias.js";
import type { Aliases } from "../aliases/aliases.js";

export type Path = readonly string[];

export interface Location {
  /** A local's number, or a name for the caller's memory, a static or all that raw pointers reach. */
  readonly root: number | string;
  readonly path: Path;
  /** It is this very memory, not an unknown part of it. */
  readonly exact: boolean;
  readonly alias: Alias;
}

export const DISCRIMINANT = "discriminant";
const UNKNOWN = "unknown";

function stepKey(step: Step | undefined): string {
  switch (step?.kind) {
    case "field":
      return step.union ? "union" : `${step.index}`;
    case "downcast":
      return `as ${step.variant}`;
    case "deref":
      return "*";
    default:
      return "[]";
  }
}

function pathOf(place: Place, from: number): Path {
  const path: string[] = [];
  for (let i = from; i < place.path.length; i++) {
    const key = stepKey(place.path[i].step);
    path.push(key);
    // The fields of a union share their memory, whatever lies below them.
    if (key === "union") break;
  }
  return path;
}

/** Whether a write to this path replaces all that it names. */
export function isSingle(path: Path): boolean {
  return !path.includes("[]") && !path.includes("union");
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((it, i) => it === path[i]);
}

/** The memory that an alias stands for. A place behind a reference is only a name for other memory. */
function locationOf(alias: Alias): Location | undefined {
  const exact = !alias.part;
  switch (alias.kind) {
    case "place":
      return alias.place.owned
        ? { root: alias.place.local, path: pathOf(alias.place, 1), exact, alias }
        : undefined;
    case "remote": {
      const target = lastTarget(alias.place);
      const { ty } = target?.parent ?? alias.place;
      const region = alias.region ?? (ty.kind === "ref" ? ty.region : undefined);
      // The borrows of one argument for one region share a root, since a type may hide some of them.
      const path = target ? [`${target.id}`, ...pathOf(alias.place, target.path.length)] : [];
      return { root: `${alias.place.local} ${region}`, path, exact, alias };
    }
    case "static":
      return { root: `static ${alias.name}`, path: [], exact: false, alias };
    case "unknown":
      return { root: UNKNOWN, path: [], exact: false, alias };
  }
}

export function ownLocation(place: Place): Location {
  return locationOf({ kind: "place", place, part: false, definite: true, mutable: true }) as Location;
}

const CELL =
  /\b(?:(?:Unsafe|Ref|Once|Lazy)?Cell|Mutex|RwLock|(?:Once|Lazy)Lock|Atomic\w*|Sender|SyncSender|Receiver)\b/;

/** Whether a value of a type can change behind a shared reference, as far as its definition is known. */
function hasCell(text: string, layouts: Layouts, seen = new Set<string>()): boolean {
  if (CELL.test(text)) return true;
  return (text.match(/[\p{L}_][\p{L}\d_:]*/gu) ?? []).some((name) => {
    const layout = seen.has(name) ? undefined : layouts.get(name);
    seen.add(name);
    return layout?.variants.some(({ fields }) => fields.some(({ type }) => hasCell(type, layouts, seen)));
  });
}

export interface MemoryOptions {
  /** Treat what lies behind a shared reference as writable. */
  readonly ignoreMutability?: boolean;
  /** Let any two references of one type alias, as an analysis without lifetimes must. */
  readonly aliasByType?: boolean;
}

const cellTypes = new WeakMap<Layouts, Map<string, boolean>>();

/** Turns aliases into locations, and adds those that borrows do not show. */
export class Memory {
  /** What raw pointers were taken of, anywhere in the body. */
  private readonly exposed: Location[] = [];
  /** For `aliasByType`: what references were taken of, by type. */
  private readonly borrowed = new Map<string, Location[]>();

  constructor(
    private readonly pcg: Pcg,
    private readonly options: MemoryOptions,
  ) {}

  expose(place: Place, aliases: Aliases): void {
    for (const alias of aliases.may(place)) {
      const location = alias.kind === "unknown" ? undefined : locationOf(alias);
      if (location) this.exposed.push(location);
    }
  }

  noteBorrow(place: Place, aliases: Aliases): void {
    const key = erased(place.ty);
    this.borrowed.set(key, [...(this.borrowed.get(key) ?? []), ...this.locations(aliases.may(place))]);
  }

  /** Where a place's value may be stored. */
  of(place: Place, aliases: Aliases): Location[] {
    if (place.owned) return [ownLocation(place)];
    const found = this.locations(aliases.may(place));
    for (const pointee of this.options.aliasByType ? place.path : []) {
      if (pointee.step?.kind === "deref")
        found.push(...(this.borrowed.get(erased(pointee.ty)) ?? []).map(vague));
    }
    return found;
  }

  reachable(place: Place, aliases: Aliases): Location[] {
    const { ty } = place;
    if (ty.regions.length === 0 && !ty.text.includes("*")) return [];
    const byType =
      this.options.aliasByType && ty.kind === "ref" ? (this.borrowed.get(erased(ty.target)) ?? []) : [];
    const mutable = ty.kind === "ref" && ty.mutable;
    return [
      ...this.locations(aliases.reachable(place)),
      ...byType.map((it) => vague({ ...it, alias: { ...it.alias, mutable } })),
    ];
  }

  /** Those of the locations that can be written through the borrows that led to them. */
  writable(locations: readonly Location[], pointer: Ty): Location[] {
    const found = locations.filter(({ alias }) => {
      if (alias.mutable || this.options.ignoreMutability) return true;
      return this.isCell(alias.kind === "place" || alias.kind === "remote" ? alias.place.ty : pointer);
    });
    return [...found, ...found.flatMap((it) => this.coOwners(it))];
  }

  isCell({ text }: Ty): boolean {
    const { layouts } = this.pcg.body;
    const known = cellTypes.get(layouts) ?? new Map<string, boolean>();
    cellTypes.set(layouts, known);
    if (!known.has(text)) known.set(text, hasCell(text, layouts));
    return known.get(text) === true;
  }

  /** Clones of an `Rc` or `Arc` share a cell without borrowing it, so all variables of that type may. */
  private coOwners({ alias, root }: Location): Location[] {
    if (alias.kind !== "place" || !/^(?:std|alloc)::(?:rc::Rc|sync::Arc)</.test(alias.place.ty.text))
      return [];
    if (!this.isCell(alias.place.ty)) return [];
    const { body, facts } = this.pcg;
    const type = erased(alias.place.ty);
    return body.locals.flatMap(({ ty }, local) =>
      local !== root && ty.kind !== "ref" && erased(ty).includes(type)
        ? [vague(ownLocation(facts.places.local(local)))]
        : [],
    );
  }

  private locations(aliases: readonly Alias[]): Location[] {
    return aliases.flatMap((alias) => {
      const location = locationOf(alias);
      if (alias.kind !== "unknown") return location ?? [];
      const exposed = this.exposed.map((it) =>
        vague({ ...it, alias: { ...it.alias, mutable: alias.mutable } }),
      );
      return [location as Location, ...exposed];
    });
  }
}

export function vague(location: Location): Location {
  return { ...location, exact: false, alias: { ...location.alias, definite: false } };
}
