// Which variables may share a cell. The graph cannot tell, since no edge leads from one to the other:
//
//     let (tx, rx) = channel();    tx: Sender<&'t u8>,  rx: Receiver<&'r u8>,  't = 'r
//     tx.send(&b);                 'b: 't, so rx may now hold the borrow of b
//
// But a lifetime within a cell is invariant, so rustc equates it wherever a handle is copied or made. This
// follows those equalities forwards, until a variable is overwritten, moved or gone.
import {
  type Access,
  type BorrowFacts,
  endOf,
  type GenericArg,
  type Local,
  type Point,
  type Region,
  type Ty,
} from "@pcg/rust-mir";

/** One lifetime of one variable. */
export interface Sharer {
  readonly local: Local;
  readonly region: Region;
}

/** Maps each region to all that are equal to it, itself included. Classes are replaced, never changed. */
type Classes = Map<Region, ReadonlySet<Region>>;

const NONE: readonly never[] = [];

export class CellSharing {
  private readonly stores = new Map<Point, Map<Region, readonly Sharer[]>>();
  private readonly owners = new Map<Region, Local>();

  constructor(
    private readonly facts: BorrowFacts,
    private readonly tick: () => void,
  ) {
    const points = facts.cfg.points({ cleanup: true });
    const stored = new Map<Point, Region[]>();
    for (const point of points) {
      const regions = this.regionsStoredAt(point);
      if (regions.length > 0) stored.set(point, regions);
    }
    if (stored.size === 0) return;
    const equalities = new Map(points.map((point) => [point, this.equalitiesAt(point)]));
    const tracked = this.regionsInCells(equalities, [...stored.values()].flat());
    if (tracked.size > 0) this.solve(tracked, equalities, stored);
  }

  /** The regions within a cell into which a point may store a borrow. */
  storesAt(point: Point): Iterable<Region> {
    return this.stores.get(point)?.keys() ?? NONE;
  }

  /** All that see what a point stores for one of those regions. */
  sharersAt(point: Point, region: Region): readonly Sharer[] {
    return this.stores.get(point)?.get(region) ?? NONE;
  }

  /** Those of a target that is part of a larger value, and those of an operand that another operand's borrows can reach. */
  private regionsStoredAt(point: Point): Region[] {
    const { operands, target } = this.regionsAt(point);
    const stored = new Set(target?.place.parent ? target.place.ty.regions : NONE);
    for (const region of operands.length > 1 ? operands : NONE) {
      const reached = this.facts.outlives.byPoint(region, point);
      for (const other of operands) if (other !== region && reached.has(other)) stored.add(other);
    }
    return [...stored];
  }

  /** The groups of regions of the accessed places that a point's constraints make equal. */
  private equalitiesAt(point: Point): Region[][] {
    const { operands, target } = this.regionsAt(point);
    const regions = [...new Set([...operands, ...(target?.place.ty.regions ?? NONE)])];
    if (regions.length < 2) return [];
    const reached = new Map(regions.map((region) => [region, this.facts.outlives.byPoint(region, point)]));
    const groups: Region[][] = [];
    for (const [region, outlived] of reached) {
      const group = [...outlived].filter((other) => reached.get(other)?.has(region));
      if (group.length > 1) groups.push(group);
      for (const other of group) reached.delete(other);
    }
    return groups;
  }

  /** The caller may pass one cell as two arguments, if the signature gives both the same lifetime. */
  private equalitiesOnEntry(): Region[][] {
    const { body, outlives } = this.facts;
    const groups = new Map<Region | undefined, Region[]>();
    for (const region of body.locals.slice(1, body.argCount + 1).flatMap(({ ty }) => ty.regions)) {
      const free = outlives.freeRegion(region);
      if (free !== undefined) groups.set(free, [...(groups.get(free) ?? NONE), region]);
    }
    return [...groups.values()];
  }

  /**
   * The regions that are equal to a stored one anywhere, where a cell may be the reason. `&mut` makes a
   * lifetime invariant too, but what is stored through it has one owner, and future projections serve that.
   */
  private regionsInCells(equalities: ReadonlyMap<Point, Region[][]>, stored: readonly Region[]): Set<Region> {
    const groupsOf = new Map<Region, Region[][]>();
    const inCell = new Set<Region>();
    for (const group of [...this.equalitiesOnEntry(), ...[...equalities.values()].flat()]) {
      for (const region of group) groupsOf.set(region, [group, ...(groupsOf.get(region) ?? NONE)]);
    }
    for (const [point, groups] of equalities) {
      const ty = groups.length > 0 ? this.regionsAt(point).target?.place.ty : undefined;
      const candidates = ty ? regionsOutsideMutable(ty) : NONE;
      for (const region of groups.flat()) if (candidates.includes(region)) inCell.add(region);
    }
    const withEquals = (regions: Set<Region>): Set<Region> => {
      const groups = new Set<readonly Region[]>();
      for (const region of regions) {
        for (const group of groupsOf.get(region) ?? NONE) {
          if (!groups.has(group)) for (const other of group) regions.add(other);
          groups.add(group);
        }
      }
      return regions;
    };
    withEquals(inCell);
    return withEquals(new Set(stored.filter((region) => inCell.has(region))));
  }

  /** A forward dataflow over the classes of equal regions. */
  private solve(
    tracked: ReadonlySet<Region>,
    equalities: ReadonlyMap<Point, Region[][]>,
    stored: ReadonlyMap<Point, Region[]>,
  ): void {
    const { body, cfg, places } = this.facts;
    body.locals.forEach(({ ty }, local) => {
      for (const region of ty.regions) this.owners.set(region, local);
    });
    const entries = new Map<number, Classes>([[0, new Map()]]);
    const equateAll = (classes: Classes, groups: readonly Region[][]): void => {
      for (const group of groups) if (tracked.has(group[0])) equate(classes, group);
    };
    const execute = (classes: Classes, point: Point): void => {
      const accesses = places.accesses[point];
      const target = accesses.at(-1);
      const isOperandToo = accesses.some((it) => it !== target && it.place.local === target?.place.local);
      if (target && isWrite(target) && !isOperandToo) forget(classes, target);
      equateAll(classes, equalities.get(point) ?? NONE);
      const seen = (stored.get(point) ?? NONE).filter((region) => tracked.has(region));
      if (seen.length > 0) this.recordStores(point, seen, classes);
      for (const access of accesses) {
        const endsValue = access.kind === "move" || access.kind === "drop" || access.kind === "storageDead";
        if (endsValue && !(isOperandToo && access.place.local === target?.place.local))
          forget(classes, access);
      }
    };
    equateAll(entries.get(0) as Classes, this.equalitiesOnEntry());
    for (const stale = new Set([0]); stale.size > 0; ) {
      for (const id of cfg.order) {
        if (!stale.delete(id)) continue;
        this.tick();
        const classes = new Map(entries.get(id));
        for (let point = body.blocks[id].start; point <= endOf(body.blocks[id]); point++)
          execute(classes, point);
        for (const successor of cfg.successors[id]) {
          const known = entries.get(successor);
          if (!known) entries.set(successor, new Map(classes));
          const grown = known && [...new Set(classes.values())].filter((group) => equate(known, [...group]));
          if (!grown || grown.length > 0) stale.add(successor);
        }
      }
    }
  }

  /** A variable that the point moves or overwrites shares nothing afterwards. Mostly that leaves no one. */
  private recordStores(point: Point, regions: readonly Region[], classes: Classes): void {
    const gone = this.facts.places.accesses[point].flatMap((access) =>
      !access.place.parent && (access.kind === "move" || isWrite(access)) ? [access.place.local] : [],
    );
    const byClass = new Map<Iterable<Region>, Sharer[]>();
    const stores = new Map<Region, readonly Sharer[]>();
    for (const stored of regions) {
      const equal = classes.get(stored) ?? [stored];
      const sharers =
        byClass.get(equal) ??
        [...equal].flatMap((region) => {
          const local = this.owners.get(region);
          return local === undefined || gone.includes(local) ? [] : [{ local, region }];
        });
      byClass.set(equal, sharers);
      if (sharers.length > 0) stores.set(stored, sharers);
    }
    this.stores.set(point, stores);
  }

  private regionsAt(point: Point): { operands: readonly Region[]; target: Access | undefined } {
    const accesses = this.facts.places.accesses[point];
    const last = accesses.at(-1);
    const target = last && isWrite(last) ? last : undefined;
    const operands: Region[] = [];
    for (const access of accesses) if (access !== target) operands.push(...access.place.ty.regions);
    return { operands, target };
  }
}

function isWrite({ kind }: Access): boolean {
  return kind === "write" || kind === "result";
}

/** Merges the classes of some regions. Returns whether there was more than one. */
function equate(classes: Classes, regions: readonly Region[]): boolean {
  const first = classes.get(regions[0]);
  if (regions.length < 2 || regions.every((region) => first?.has(region))) return false;
  const merged = new Set(regions.flatMap((region) => [...(classes.get(region) ?? [region])]));
  for (const region of merged) classes.set(region, merged);
  return true;
}

/** Takes a variable out of its classes, if the access is to all of it. */
function forget(classes: Classes, { place }: Access): void {
  for (const region of place.parent ? NONE : place.ty.regions) {
    const others = classes.get(region);
    if (!others) continue;
    const rest = new Set([...others].filter((it) => it !== region));
    classes.delete(region);
    for (const other of rest) classes.set(other, rest);
  }
}

/** The regions of a type, without those that it mentions only behind a `&mut`. */
function regionsOutsideMutable(ty: Ty): readonly Region[] {
  const inArgument = (arg: GenericArg): readonly Region[] => {
    switch (arg.kind) {
      case "type":
        return regionsOutsideMutable(arg.ty);
      case "lifetime":
        return arg.region === undefined ? NONE : [arg.region];
      case "binding":
        return inArgument(arg.value);
      case "const":
        return NONE;
    }
  };
  switch (ty.kind) {
    case "ref":
      return [
        ...(ty.region === undefined ? NONE : [ty.region]),
        ...(ty.mutable ? NONE : regionsOutsideMutable(ty.target)),
      ];
    case "tuple":
      return ty.fields.flatMap(regionsOutsideMutable);
    case "array":
    case "slice":
      return regionsOutsideMutable(ty.element);
    case "named":
      return ty.path.args.flatMap(inArgument);
    case "closure":
    case "rawPtr":
    case "associated":
    case "opaque":
    case "dyn":
    case "fnPtr":
    case "fnDef":
    case "pattern":
    case "anonymous":
    case "primitive":
      return ty.regions;
  }
}
