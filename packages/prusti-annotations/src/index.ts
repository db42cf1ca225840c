export {
  type Invariant,
  invariantAt,
  type ProofStep,
  stepsAt,
  stepsOnEdge,
  type Wand,
  wandsOfCall,
} from "./annotations.js";
export { UnsupportedError } from "./encode/frame.js";
export { encode, isUnchecked, type Proof, printProgram } from "./program.js";
export { installVerifier, VerifierError, type VerifierPaths } from "./verify/install.js";
export { type Verdict, Verifier, type VerifierOptions } from "./verify/verifier.js";
