export { Explainer, type ExplainerOptions } from "./explainer.js";
export {
  type BorrowConflict,
  type Can,
  type CompilerError,
  type Label,
  PERMISSIONS,
  type Permission,
  type PlaceExplanation,
  type Reason,
  type Restriction,
} from "./model.js";
export { capabilityShortfall } from "./words/phrases.js";
