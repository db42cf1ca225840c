export type { Content } from "./definitions/contents.js";
export { type Definitions, definitionsOf, type TypeDefinition } from "./definitions/definitions.js";
export { withForeignLayouts } from "./definitions/foreign-layouts.js";
export type { BorrowCheckerName } from "./facts/borrow-checker.js";
export { type BorrowFacts, borrowFacts } from "./facts/borrow-facts.js";
export type { Loan } from "./facts/loans.js";
export type { MovedPaths } from "./facts/moved-paths.js";
export type { Outlives } from "./facts/outlives.js";
export type * from "./model/body.js";
export { blockAt, endOf, instructionAt, isClosureCreation } from "./model/body.js";
export type { Cfg } from "./model/cfg.js";
export { DEFAULT_LIMITS, DumpError, LimitError, type Limits } from "./model/errors.js";
export type { BuiltInTrait, FieldLayout, Layout, Layouts } from "./model/layouts.js";
export { operandsOf } from "./model/operands.js";
export type { PointSet } from "./model/point-set.js";
export type { GenericArg, Path, Region, Signature, Ty, TyShape } from "./model/ty.js";
export { erased, isCoroutine } from "./model/ty.js";
export { Names, sourceName } from "./names.js";
export { type ParseOptions, parseBody } from "./parse/body.js";
export { type ConstraintOrigin, type RegionOrigins, regionOrigins } from "./parse/constraint-origins.js";
export { importBody } from "./parse/import.js";
export { typeFromText } from "./parse/types.js";
export { type Access, type AccessKind, writesResult } from "./places/accesses.js";
export { type Overlap, overlap } from "./places/overlap.js";
export { initialisedBy, isPrefix, movePath, type Place, type Step } from "./places/place.js";
export type { Places } from "./places/places.js";
export type { Capture, Creation } from "./source/captures.js";
export { type Location, locate } from "./source/locate.js";
export type { OverloadedPlace } from "./source/place-names.js";
export { shortened } from "./source/place-names.js";
export { pointOfLine, variablesAt } from "./source/positions.js";
export { PlaceError, readPlace, readPlaceAt, readWrittenPlace } from "./source/read-place.js";
export { mapsOfFunction, SourceMap, type SourceVariable } from "./source/source-map.js";
export {
  childByField,
  comparePositions,
  descendants,
  encloses,
  isStatement,
  nodesAround,
  nodesWritten,
  type Position,
  type Range,
  rangeOf,
  type SourceFile,
  type SyntaxNode,
} from "./source/syntax.js";
export { type LifetimeNames, typeName } from "./source/type-names.js";
export type { Hop, WrittenPlace } from "./source/written-place.js";
