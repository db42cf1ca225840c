// Which mutants of a body are written in its source. All must be able to share one compilation.
import type { Pcg } from "@pcg/pcg-core";
import type { Local } from "@pcg/rust-mir";
import type { SyntaxNode } from "@pcg/rust-mir/toolchain";
import { extendsBorrows } from "../facts/extends-borrows.js";
import { movedParts } from "../facts/moved-parts.js";
import { MUTATORS, type Mutant, type Mutator } from "../mutant.js";
import { candidatesAt } from "../mutators/candidates.js";
import { DEFAULT_MAX_PER_FUNCTION, maxPermitted, type SampleOptions } from "../mutators/sample.js";
import { randomFor, shuffle } from "../random.js";
import type { Insertion } from "./crate-copy.js";
import { insertionFor, namedPlaces, sitesOf } from "./sites.js";

export function chooseInsertions(
  pcg: Pcg,
  statements: readonly SyntaxNode[],
  file: string,
  options: SampleOptions,
): Insertion[] {
  const { seed = 0, maxPerFunction = DEFAULT_MAX_PER_FUNCTION, mutators = MUTATORS } = options;
  const { body, facts } = pcg;
  const possible = sitesOf(pcg, statements).flatMap(({ point, position }) =>
    candidatesAt(pcg, point, namedPlaces(pcg, point)).flatMap(({ mutant, leftOut }): Insertion[] => {
      const text = !leftOut && suitsSource(pcg, mutant, mutators) && insertionFor(pcg, mutant, position);
      if (!text) return [];
      const insertion = { body, mutant, file, position, text };
      const controlText = mutant.blocker && insertionFor(pcg, mutant, position, true);
      if (!controlText) return [insertion];
      const control: Insertion = {
        ...insertion,
        mutant: { ...mutant, mutator: "permitted" },
        text: controlText,
      };
      return [{ ...insertion, control }];
    }),
  );
  // rustc reports a moved variable once.
  const movedLocals = new Set<Local>();
  const sample = shuffle(possible, randomFor(seed, body.id)).filter(({ mutant: { point, place } }) => {
    if (movedParts(facts, point, place).length === 0) return true;
    return !movedLocals.has(place.local) && movedLocals.add(place.local);
  });
  return [
    ...sample.filter(({ mutant }) => mutant.mutator !== "permitted").slice(0, maxPerFunction),
    ...sample.filter(({ mutant }) => mutant.mutator === "permitted").slice(0, maxPermitted(maxPerFunction)),
  ];
}

function suitsSource(pcg: Pcg, mutant: Mutant, mutators: readonly Mutator[]): boolean {
  const { mutator, access, point, place, blocker, bystander } = mutant;
  if (mutator !== "permitted" && !mutators.includes(mutator)) return false;
  // Unlike in MIR, an assignment also drops, and a new value outlasts the branch.
  if (mutator === "permitted" && access === "write") return false;
  // A permitted use may need Polonius, and the crate is built as its user builds it.
  if (bystander) return false;
  // The use shares a line with the access, so it must not be able to draw the expected error itself.
  const blockerCapability = blocker && pcg.stateAt(point).capability(blocker);
  if (blockerCapability === "W" || blockerCapability === "none") return false;
  return !extendsBorrows(pcg.facts, point, place.local);
}
