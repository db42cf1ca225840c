import type { BorrowFacts, Local, Region } from "@pcg/rust-mir";
import { behindMutable } from "../rules/entry.js";

/** One lifetime of an argument or, for local 0, of the result. */
export interface ShapeNode {
  readonly local: Local;
  readonly region: Region;
}

/** How a function's signature lets borrows pass through it. */
export interface Shape {
  /** The arguments' projections on entry. */
  readonly inputs: readonly ShapeNode[];
  /** The result's projections, and those behind the arguments' mutable references on return. */
  readonly outputs: readonly ShapeNode[];
  readonly edges: readonly { readonly input: ShapeNode; readonly output: ShapeNode }[];
}

export function shapeOf({ body, outlives }: BorrowFacts): Shape {
  const inputs: ShapeNode[] = [];
  const outputs: ShapeNode[] = body.locals[0].ty.regions.map((region) => ({ local: 0, region }));
  for (let local = 1; local <= body.argCount; local++) {
    const { ty } = body.locals[local];
    for (const region of ty.regions) inputs.push({ local, region });
    for (const region of new Set(behindMutable(ty))) outputs.push({ local, region });
  }
  const flows = (input: ShapeNode, output: ShapeNode): boolean => {
    const [longer, shorter] = [input, output].map(({ region }) => outlives.freeRegion(region));
    // The type behind an `impl Trait` has regions that the signature does not name.
    if (longer === undefined || shorter === undefined)
      return outlives.anywhere(input.region).has(output.region);
    // A closure declares no bounds: rustc infers them from its body, and has its maker prove them.
    const inferred = body.kind === "function" ? [longer] : [...outlives.anywhere(longer)];
    return inferred.some((it) => body.regions.free[it]?.outlives.includes(shorter));
  };
  const edges = inputs.flatMap((input) =>
    outputs.filter((output) => flows(input, output)).map((output) => ({ input, output })),
  );
  return { inputs, outputs, edges };
}
