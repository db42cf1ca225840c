export { stepsAt, stepsOnEdge } from "./annotations/annotations.js";
export type { ProofStep, Wand } from "./annotations/steps.js";
export { type Invariant, invariantAt, wandsOfCall } from "./annotations/wands.js";
export { type Check, type CheckKind, UnsupportedError } from "./check.js";
export { type EncodeOptions, encode, isUnchecked } from "./encode.js";
export { type Proof, printProgram } from "./program.js";
export { type ContractOptions, Contracts, type Reliance, type SpecifiedBody } from "./specs/contracts.js";
export { element, length } from "./values/sequences.js";
export { current, final, type Snapshot, snapshotOf } from "./values/snapshots.js";
export type {
  Assertion,
  Call,
  Clause,
  ConstantValue,
  Contract,
  Specification,
  Values,
} from "./values/specification.js";
export { prepareVerifier } from "./verify/class-archive.js";
export { installVerifier, VerifierError, type VerifierPaths } from "./verify/install.js";
export { type Verdict, Verifier, type VerifierOptions } from "./verify/verifier.js";
export type {
  Declaration,
  Declared,
  Expr,
  FieldSymbol,
  FunctionSymbol,
  Sort,
  Statement,
  Variable,
} from "./viper/ast.js";
export * as viper from "./viper/expressions.js";
export { printDeclarations, printExpression } from "./viper/print.js";
