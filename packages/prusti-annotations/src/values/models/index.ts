// Finds the models of a callee.
import type { Path, Ty } from "@pcg/rust-mir";
import { BASIC_MODELS } from "./basics.js";
import { COLLECTION_MODELS } from "./collections.js";
import { COUNTED_MODELS } from "./counted-iterators.js";
import { ITERATOR_MODELS } from "./iterators.js";
import { MAP_MODELS } from "./maps.js";
import type { Model } from "./model.js";
import { NUMBER_MODELS } from "./numbers.js";
import { OPTION_MODELS } from "./options.js";
import { POINTER_MODELS } from "./pointers.js";
import { SLICE_MODELS } from "./slices.js";
import { STRING_MODELS } from "./strings.js";
import { VECTOR_MODELS } from "./vectors.js";

const MODELS = new Map<string, Model[]>();
for (const models of [
  NUMBER_MODELS,
  OPTION_MODELS,
  MAP_MODELS,
  COLLECTION_MODELS,
  SLICE_MODELS,
  VECTOR_MODELS,
  STRING_MODELS,
  POINTER_MODELS,
  ITERATOR_MODELS,
  COUNTED_MODELS,
  BASIC_MODELS,
])
  for (const [key, model] of Object.entries(models)) MODELS.set(key, [...(MODELS.get(key) ?? []), model]);

/** The function that a callee of this type is. A pointer or closure has no path. */
export function calleePath(ty: Ty | undefined): Path | undefined {
  return ty?.kind === "fnDef" ? ty.path : undefined;
}

/** A function's path below `std`, if it is one of std's. */
export function standardFunction(path: Path | undefined): string | undefined {
  return path && /^(?:std|core|alloc)::(.*)/s.exec(path.name)?.[1].replace(/<impl .*>/s, "<impl>");
}

/** A trait's method may have a model for each of several kinds of type. */
export function modelsOf(path: Path | undefined): readonly Model[] {
  return MODELS.get(standardFunction(path) ?? "") ?? [];
}
