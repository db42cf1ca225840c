import type { Body } from "../model/body.js";
import { layoutOf, plainPath, type ScopedLayout } from "../model/layouts.js";
import { erased, ownArguments, type Ty } from "../model/ty.js";
import { foreignTypesOf, PENDING, settled } from "./foreign-types.js";
import { instantiate } from "./instantiate.js";
import { definitionLevel, questionAbout } from "./stand-ins.js";

/** How many fields, pointers and arguments deep to look from a local. */
const MAX_DEPTH = 8;

/**
 * The same body, with the definitions of the foreign structs that it reaches and that have public
 * fields. Its places are then called `output.stdout`, not `output.1`, and each can be asked about.
 */
export function withForeignLayouts(body: Body): Body {
  const layouts = settled(foreignTypesOf(body.layouts), () => reachedLayouts(body));
  if (layouts.length === 0) return body;
  const { parameters = [], layouts: local = [] } = body.typeScope ?? {};
  return { ...body, typeScope: { ...body.typeScope, parameters, layouts: [...local, ...layouts] } };
}

function reachedLayouts(body: Body): ScopedLayout[] {
  const foreignTypes = foreignTypesOf(body.layouts);
  const found = new Map<string, ScopedLayout>();
  const seen = new Set<string>();
  const partsOfNamed = (ty: Ty & { kind: "named" }): Ty[] => {
    let layout = layoutOf(body, ty);
    const abstracted = layout ? undefined : definitionLevel(body, ty);
    const answer = abstracted && foreignTypes.answer(questionAbout("structLayout", abstracted));
    if (abstracted && answer && answer !== PENDING && answer.variants[0].fields.some((it) => it.public)) {
      layout = answer;
      found.set(`${ty.path.name} ${ty.path.args.length}`, { path: plainPath(ty.path.name), layout });
    }
    const args = ownArguments(ty.path).flatMap((arg) => (arg.kind === "type" ? [arg.ty] : []));
    if (!layout) return args;
    const defined = layout;
    const fields = layout.variants.flatMap((it) => it.fields).filter((it) => it.public || !defined.foreign);
    return [...args, ...fields.map((field) => instantiate(field.type, defined, ty.path))];
  };
  let level = body.locals.map((local) => local.ty);
  for (let depth = 0; depth < MAX_DEPTH && level.length > 0; depth++) {
    level = level.flatMap((ty) => {
      const key = erased(ty);
      if (seen.has(key)) return [];
      seen.add(key);
      return ty.kind === "named" ? partsOfNamed(ty) : structuralParts(ty);
    });
  }
  return [...found.values()];
}

function structuralParts(ty: Exclude<Ty, { kind: "named" }>): readonly Ty[] {
  switch (ty.kind) {
    case "ref":
    case "rawPtr":
      return [ty.target];
    case "tuple":
      return ty.fields;
    case "array":
    case "slice":
      return [ty.element];
    case "closure":
      return ty.captures;
    case "primitive":
    case "anonymous":
    case "associated":
    case "opaque":
    case "dyn":
    case "fnPtr":
    case "fnDef":
    case "pattern":
      return [];
  }
}
