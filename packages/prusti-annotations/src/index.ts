export { stepsAt, stepsOnEdge } from "./annotations/annotations.js";
export type { ProofStep, Wand } from "./annotations/steps.js";
export { type Invariant, invariantAt, wandsOfCall } from "./annotations/wands.js";
export { UnsupportedError } from "./encode/encoding.js";
export { encode, isUnchecked, type Proof, printProgram } from "./program.js";
export { installVerifier, VerifierError, type VerifierPaths } from "./verify/install.js";
export { type Verdict, Verifier, type VerifierOptions } from "./verify/verifier.js";
