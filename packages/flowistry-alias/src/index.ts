export { type Alias, describeAlias } from "./aliases/alias.js";
export { type Aliases, aliasesAnywhere, aliasesAt } from "./aliases/aliases.js";
export { Callees } from "./flow/callees.js";
export {
  type Definition,
  type DependenceGraph,
  type Dependences,
  dependences,
  type FlowOptions,
} from "./flow/dependences.js";
export { type Direction, slice } from "./slice/slice.js";
