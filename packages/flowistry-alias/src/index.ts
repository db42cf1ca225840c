export { type Alias, describeAlias, describeAliasInSource } from "./aliases/alias.js";
export { type Aliases, aliasesAnywhere, aliasesAt } from "./aliases/aliases.js";
export { Callees } from "./flow/callees.js";
export {
  type Definition,
  type DependenceGraph,
  type Dependences,
  dependences,
  type FlowOptions,
} from "./flow/dependences.js";
export { type Approximation, describeApproximation } from "./lower/operation.js";
export { ModelError } from "./models/effects.js";
export { checkModels, type Models } from "./models/model.js";
export { type Flow, type FlowQuery, type FlowReport, type FlowStep, findFlows } from "./policy/flows.js";
export { PolicyError } from "./policy/names.js";
export { toSarif } from "./policy/sarif.js";
export { type Criterion, type Direction, slice, sliceWithApproximations } from "./slice/slice.js";
