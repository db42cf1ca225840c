// Lifetimes that do not fit the signature. In
//
//     fn pick<'a, 'b>(x: &'a u8, y: &'b u8) -> &'a u8 { y }
//
// a chain of constraints leads from 'b to 'a, and the signature does not say that 'b outlives 'a.
import { operandsOf, type Place, type Point, type Region, type Span, type Ty, typeName } from "@pcg/rust-mir";
import type { Link } from "../region-graph.js";
import type { Use } from "../rules/loans.js";
import type { Subject } from "../subject.js";

export type LifetimeCause =
  /** `longer` is made to outlive `shorter`, by a chain that includes `link`. */
  | { readonly kind: "lifetime"; readonly longer: Region; readonly shorter: Region; readonly link: Link }
  /** An `impl Trait` that may not mention `longer` hides a type that does. */
  | { readonly kind: "hidden"; readonly longer: Region; readonly link: Link }
  /** A value whose type has a type parameter goes where it must outlive a lifetime. */
  | { readonly kind: "parameter"; readonly parameters: readonly string[] };

interface LifetimeFinding {
  readonly subject: Subject;
  readonly point: Point;
  readonly use: Use;
  readonly cause: LifetimeCause;
  readonly sites: readonly (Span | undefined)[];
}

export function lifetimeFindings(subject: Subject): LifetimeFinding[] {
  const { body, facts, regions } = subject;
  const findings: LifetimeFinding[] = [];
  const add = (cause: LifetimeCause, link: Link): void => {
    const point = link.point ?? 0;
    const use = facts.places.accesses[point][0] ?? { kind: "copy", place: facts.places.local(0) };
    findings.push({
      subject,
      point,
      use,
      cause,
      sites: [link.span, link.point === undefined ? undefined : subject.spanAt(point)],
    });
  };
  body.regions.free.forEach(({ outlives }, longer) => {
    const reached = regions.shorterThan([longer]);
    for (const shorter of reached) {
      // A closure leaves it to its parent to relate two of the parent's lifetimes. Only it knows why one must be 'static.
      const isParents = regions.external.has(longer) && regions.external.has(shorter);
      if (!regions.isFree(shorter) || outlives.includes(shorter) || isParents) continue;
      const leading = regions.longerThan([shorter]);
      for (const link of regions.links)
        if (reached.has(link.longer) && leading.has(link.shorter))
          add({ kind: "lifetime", longer, shorter, link }, link);
    }
    // An opaque type lists all of its function's lifetimes, also those that it may not use.
    if (longer === 0 || !body.locals[0].ty.text.includes("Opaque(")) return;
    for (const link of regions.links)
      if (link.category === "Return" && reached.has(link.longer)) add({ kind: "hidden", longer, link }, link);
  });
  return [...findings, ...parameterFindings(subject)];
}

/** rustc does not dump its tests of types against lifetimes. They arise where a value is passed, cast or borrowed. */
function parameterFindings(subject: Subject): LifetimeFinding[] {
  const { facts } = subject;
  return facts.cfg.points({ cleanup: false }).flatMap((point): LifetimeFinding[] => {
    const instruction = subject.at(point);
    if (instruction.kind !== "call" && instruction.kind !== "assign") return [];
    const places = facts.places.accesses[point].map(({ place }) => place);
    const constants = operandsOf(instruction).flatMap((it) =>
      it.kind === "constant" && it.ty ? [it.ty] : [],
    );
    const parameters = [
      ...new Set(
        [...places.map(({ ty }) => ty), ...constants].flatMap((ty) => typeParametersIn(subject, ty)),
      ),
    ];
    const place: Place | undefined =
      places.find(({ ty }) => typeParametersIn(subject, ty).length > 0) ?? places[0];
    if (parameters.length === 0 || !place) return [];
    return [
      {
        subject,
        point,
        use: { kind: "move", place },
        cause: { kind: "parameter", parameters },
        // In `Box::new(value)`, the call and the coercion to `dyn` have one span, and the coercion makes the demand.
        sites: [
          ...(instruction.kind === "assign" && instruction.rvalue.kind === "cast" ? [] : [undefined]),
          subject.spanAt(point),
        ],
      },
    ];
  });
}

function typeParametersIn(subject: Subject, ty: Ty): string[] {
  const within = (types: readonly Ty[]): string[] => types.flatMap((it) => typeParametersIn(subject, it));
  switch (ty.kind) {
    case "anonymous":
    case "associated":
      return [typeName(ty)];
    case "named":
    case "opaque":
    case "fnDef":
      if (ty.kind === "named" && subject.definitions.isParameter(ty)) return [typeName(ty)];
      return within(ty.path.args.flatMap((it) => (it.kind === "type" ? [it.ty] : [])));
    case "ref":
    case "rawPtr":
      return within([ty.target]);
    case "array":
    case "slice":
      return within([ty.element]);
    case "tuple":
      return within(ty.fields);
    case "closure":
      return within(ty.captures);
    case "primitive":
    case "dyn":
    case "fnPtr":
    case "pattern":
      return [];
  }
}
