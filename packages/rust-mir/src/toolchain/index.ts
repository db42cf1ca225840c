export { cacheFolder } from "./cache.js";
export { type CacheSize, cacheSize, clearCache, pruneCache } from "./cache-size.js";
export { checkSource } from "./check-source.js";
export { Crate, type CrateHandle } from "./crate.js";
export { compilerVersion, dump, parseTarget, type Target } from "./dump.js";
export { BuildError, DamagedCacheError, ToolchainError } from "./errors.js";
export type { DumpOptions } from "./options.js";
export type { CompileError, Rejection } from "./rejections.js";
export { ResultStore } from "./result-store.js";
export {
  comparePositions,
  encloses,
  type Position,
  parseSyntax,
  type Range,
  readLines,
  type SyntaxNode,
} from "./syntax.js";
export type { BodyEntry } from "./unit.js";
