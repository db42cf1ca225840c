// Follows the graph's edges from a projection back to the memory that it borrows.
import type { Node, Pcg, PcgState, PlaceNode, ProjectionNode } from "@pcg/pcg-core";
import { erased, type Place, type Places, type Point, type Region } from "@pcg/rust-mir";
import { type Alias, aliasKey, lastTarget } from "./alias.js";
import { cellRegionsInto } from "./cells.js";

/** How far a search has come. `steps` lead from the borrowed place to the memory that is asked about. */
interface Trail {
  readonly steps: readonly Place[];
  /** What the pointer at hand points to; absent once a call or loop has hidden which part that is. */
  readonly target: Place | undefined;
  readonly definite: boolean;
  readonly mutable: boolean;
}

/** A list cursor's trail grows with each reborrow. Past this it is cut, and the alias is a `part`. */
const MAX_STEPS = 12;

export class PointeeSearch {
  private readonly found = new Map<string, Alias>();
  private readonly seen = new Set<string>();
  private readonly pending: [Node, Trail][] = [];
  private readonly places: Places;

  constructor(
    private readonly pcg: Pcg,
    private readonly state: PcgState,
    private readonly point: Point,
  ) {
    this.places = pcg.facts.places;
  }

  /** The other names of a place that lies behind a pointer. */
  behind(place: Place): Alias[] {
    const target = lastTarget(place) as Place;
    const { ty } = target.parent as Place;
    const trail = {
      steps: place.path.slice(target.path.length),
      target,
      definite: true,
      mutable: !place.readOnly,
    };
    if (ty.kind === "ref" && ty.region !== undefined) this.start(target.parent as Place, ty.region, trail);
    else this.add({ kind: "unknown", place, part: false, definite: false, mutable: trail.mutable });
    return this.finish();
  }

  /** All that a place borrows for one region. */
  heldBy(place: Place, region: Region, mutable: boolean): Alias[] {
    const target =
      place.ty.kind === "ref" && place.ty.region === region ? this.places.deref(place) : undefined;
    this.start(place, region, { steps: [], target, definite: false, mutable });
    return this.finish();
  }

  private start(place: Place, region: Region, trail: Trail): void {
    const holders = this.state.holders(place, region);
    // `[_]` is any of several pointers.
    const isElement = place.path.some(({ step }) => step?.kind === "index");
    const cellRegions = cellRegionsInto(this.pcg, region);
    const definite = trail.definite && holders.length === 1 && !isElement && cellRegions.length === 0;
    for (const holder of holders) this.pending.push([holder, { ...trail, definite }]);
    if (cellRegions.length > 0) this.addAllLentFor(cellRegions, { ...trail, definite });
  }

  private addAllLentFor(regions: readonly Region[], trail: Trail): void {
    const { body, facts } = this.pcg;
    const isLent = (region: Region): boolean => regions.some((it) => facts.outlives.anywhere(region).has(it));
    for (const loan of facts.loansInScope(this.point)) {
      if (!isLent(loan.region)) continue;
      // A call may have put only a part of what was lent into the cell.
      const isWhole = trail.target !== undefined && erased(loan.place.ty) === erased(trail.target.ty);
      const found = this.descend(loan.place, isWhole ? trail : { ...trail, steps: [], target: undefined });
      this.add({
        kind: "place",
        ...found,
        definite: false,
        mutable: trail.mutable && loan.kind !== "shared",
      });
    }
    for (let argument = 1; argument <= body.argCount; argument++) {
      const place = this.places.local(argument);
      for (const region of place.ty.regions.filter(isLent)) this.visitRemote(place, region, trail);
    }
    for (const { statements } of body.blocks) {
      for (const it of statements) {
        const constant =
          it.kind === "assign" &&
          it.rvalue.kind === "use" &&
          it.rvalue.operand.kind === "constant" &&
          it.rvalue.operand;
        if (!constant || !this.places.of(it.target).ty.regions.some(isLent)) continue;
        const name = body.statics.get(/alloc\d+/.exec(constant.text)?.[0] ?? "") ?? constant.text;
        this.add({ kind: "static", name, part: true, definite: false, mutable: false });
      }
    }
  }

  private finish(): Alias[] {
    for (const [node, trail] of this.pending) {
      const key = `${node.id} ${trail.mutable} ${trail.target?.id} ${trail.steps.map(({ id }) => id)}`;
      if (this.seen.has(key)) continue;
      this.seen.add(key);
      const { definite, mutable } = trail;
      if (node.kind === "projection") this.visitProjection(node, trail);
      else if (node.kind === "place") this.visitPlace(node, trail);
      else if (node.kind === "static")
        this.add({
          kind: "static",
          name: node.name,
          part: !trail.target || trail.steps.length > 0,
          definite: false,
          mutable,
        });
      else {
        const lent = this.places.deref(this.places.local(node.argument)) as Place;
        const { place, part } = this.descend(lent, trail);
        this.add({ kind: "remote", place, part, definite: definite && !part, mutable });
      }
    }
    return [...this.found.values()];
  }

  private visitProjection(node: ProjectionNode, trail: Trail): void {
    const { base, region } = node;
    const { mutable } = trail;
    if (base.kind === "static") this.pending.push([base, trail]);
    else if (base.kind === "remote") this.visitRemote(this.places.local(base.argument), region, trail);
    const edges = base.kind === "place" ? this.state.edgesInto(node) : undefined;
    if (edges?.length === 0 && trail.target)
      this.add({ kind: "unknown", place: undefined, part: false, definite: false, mutable });
    for (const { edge, condition } of edges ?? []) {
      const hides = edge.kind === "abstraction" || (edge.kind === "borrow" && edge.loop !== undefined);
      const definite = trail.definite && edges?.length === 1 && condition.always && !hides;
      const isShared = edge.kind === "borrow" && edge.mode === "shared";
      const next = hides ? { steps: [], target: undefined } : trail;
      this.pending.push([edge.sources[0], { ...next, definite, mutable: mutable && !isShared }]);
    }
  }

  private visitPlace(node: PlaceNode, trail: Trail): void {
    const { place, part } = this.descend(node.place, trail);
    const definite = trail.definite && !part && !place.path.some(({ step }) => step?.kind === "index");
    const { mutable } = trail;
    if (!node.label) this.add({ kind: "place", place, part, definite, mutable });
    const target = lastTarget(node.place);
    if (!target) return;
    const steps = place.path.slice(target.path.length);
    const onward =
      part || steps.length > MAX_STEPS
        ? { steps: steps.slice(0, MAX_STEPS), target: undefined }
        : { steps, target };
    let reached = node;
    while (reached.place !== target) {
      reached = this.state.edgesInto(reached).find(({ edge }) => edge.kind === "unpack")?.edge
        .sources[0] as PlaceNode;
    }
    const derefs = this.state.edgesInto(reached).filter(({ edge }) => edge.kind === "deref");
    for (const { edge } of derefs) {
      const via = edge.sources[1];
      if (!via)
        this.add({ kind: "unknown", place: node.label ? undefined : place, part, definite: false, mutable });
      else
        this.pending.push([
          via,
          { ...onward, definite: definite && derefs.length === 1 && !!onward.target, mutable },
        ]);
    }
  }

  private visitRemote(argument: Place, region: Region, trail: Trail): void {
    const { mutable } = trail;
    const visit = (place: Place): void => {
      if (!place.ty.regions.includes(region)) return;
      const target = this.places.deref(place);
      if (place.ty.kind === "ref" && place.ty.region === region && target) {
        const found = this.descend(target, trail);
        this.add({ kind: "remote", ...found, definite: false, mutable: mutable && !target.readOnly });
      }
      // A recursive type has no end of pointers.
      const parts = place.path.length > 6 ? [] : target ? [target] : this.places.fields(place);
      if (parts.length === 0 || parts.some(({ step }) => step?.kind === "rest")) {
        this.add({
          kind: "remote",
          place: argument,
          region,
          part: true,
          definite: false,
          mutable: mutable && !place.readOnly,
        });
      } else parts.forEach(visit);
    };
    visit(argument);
  }

  /** Applies a trail's steps to a borrowed place, as far as the types allow. */
  private descend(borrowed: Place, { target, steps }: Trail): { place: Place; part: boolean } {
    const start = target ?? steps[0]?.parent;
    const isIndivisible = borrowed.ty.kind === "primitive" && borrowed.ty.text !== "str";
    if (!start) return { place: borrowed, part: !isIndivisible };
    // An array lent as a slice, or any value as `dyn`, is still the whole of it.
    const isUnsized = start.ty.kind === "slice" || start.ty.kind === "dyn";
    if (!isUnsized && erased(start.ty) !== erased(borrowed.ty)) return { place: borrowed, part: true };
    let place = borrowed;
    for (const step of steps) {
      const next = this.places.counterpart(place, step);
      if (!next) return { place, part: true };
      place = next;
    }
    return { place, part: !target };
  }

  private add(alias: Alias): void {
    const key = aliasKey(alias);
    const known = this.found.get(key);
    this.found.set(
      key,
      known ? { ...alias, definite: false, mutable: alias.mutable || known.mutable } : alias,
    );
  }
}
