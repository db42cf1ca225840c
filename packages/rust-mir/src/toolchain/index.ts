export { cacheFolder } from "./cache/entries.js";
export { ResultStore } from "./cache/result-store.js";
export { type CacheSize, cacheSize, clearCache, pruneCache } from "./cache/size.js";
export type { BodyEntry } from "./dumps/body-entry.js";
export { Crate, type CrateHandle } from "./dumps/crate.js";
export type { CompileError, Rejection } from "./errors.js";
export { BuildError, DamagedCacheError, ToolchainError } from "./errors.js";
export type { DumpOptions } from "./options.js";
export { checkSource } from "./programs/check-source.js";
export { bodiesOfFunction, readSource, sourceMapOf, sourceMapsAt } from "./source-maps.js";
export {
  comparePositions,
  encloses,
  type Position,
  parseSyntax,
  type Range,
  readLines,
  type SyntaxNode,
} from "./syntax.js";
export { compilerVersion, dump, parseTarget, type Target } from "./workspace/dump.js";
