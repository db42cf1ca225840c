import { type Models, ModelTable } from "./model.js";
import { STD_COLLECTIONS } from "./std-collections.js";
import { STD_SHARING } from "./std-sharing.js";
import { STD_TYPES } from "./std-types.js";
import { STD_VALUES } from "./std-values.js";

/** The models that pcg brings, in the format of `--models`. */
export const BUILT_IN_MODELS: Models = {
  functions: [...STD_VALUES, ...STD_COLLECTIONS, ...STD_SHARING],
  types: STD_TYPES,
};

const NO_MODELS: readonly Models[] = [];
const tables = new WeakMap<readonly Models[], ModelTable>();

/** The built-in models and, overruling them, the user's. */
export function modelTable(models: readonly Models[] = NO_MODELS): ModelTable {
  const table = tables.get(models) ?? new ModelTable([BUILT_IN_MODELS, ...models]);
  tables.set(models, table);
  return table;
}
