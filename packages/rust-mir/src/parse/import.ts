import type { Body } from "../model/body.js";
import { DumpError, type Limits } from "../model/errors.js";
import type { Layouts, TypeScope } from "../model/layouts.js";
import { parseBody } from "./body.js";

export interface Exported {
  readonly id: string;
  readonly name: string;
  /** The body's own dump, and those of the closures whose captures it hides. */
  readonly dumps: Readonly<Record<string, string>>;
  readonly regionGraph: string | undefined;
  readonly typeScope: TypeScope | undefined;
}

/** Reads what `Crate.exportBody` of the same release gave. */
export function importBody(exported: string, layouts: Layouts, limits?: Partial<Limits>): Body {
  const { id, name, dumps, regionGraph, typeScope } = JSON.parse(exported) as Exported;
  const dumpOf = (other: string): string => {
    if (!Object.hasOwn(dumps, other)) throw new DumpError(`the dump of ${other} was not exported`);
    return dumps[other];
  };
  return parseBody(dumpOf(id), { id, name, layouts, typeScope, regionGraph, dumpOf, limits });
}
