import type { FieldLayout, Layout } from "../../model/layouts.js";
import {
  type DocFields,
  type DocGenerics,
  type DocItem,
  lastSegment,
  type Rustdoc,
  type Spelling,
  withArgs,
  writeType,
} from "./rustdoc-json.js";

/** The crate's own types, by the path that MIR prints. */
export function layoutsOf(doc: Rustdoc): [string, Layout][] {
  const layouts: [string, Layout][] = [];
  for (const item of Object.values(doc.index)) {
    const path = item?.crate_id === 0 ? pathOf(doc, item.id) : undefined;
    const layout = item && path !== undefined && layoutOf(doc, item);
    if (layout) layouts.push([path, layout]);
  }
  return layouts;
}

function pathOf(doc: Rustdoc, id: number): string | undefined {
  const entry = doc.paths[id];
  return entry?.path.slice(entry.crate_id === 0 ? 1 : 0).join("::");
}

function layoutOf(doc: Rustdoc, item: DocItem): Layout | undefined {
  const { struct, union, enum: enumeration } = item.inner;
  const generics = (struct ?? union ?? enumeration)?.generics;
  if (!generics) return undefined;
  const spelling = spell(doc, generics, (position) => `$${position}`);
  const owners: [DocItem | undefined, DocFields | undefined][] = enumeration
    ? enumeration.variants.map((id) => [doc.index[id], doc.index[id]?.inner.variant?.kind])
    : [[item, struct?.kind ?? { plain: union }]];
  const variants: Layout["variants"][number][] = [];
  for (const [owner, kind] of owners) {
    const fields = kind === undefined ? undefined : fieldsOf(doc, kind, spelling);
    if (!owner?.name || !fields) return undefined;
    variants.push({ name: owner.name, fields });
  }
  const parameters = generics.params.map(({ name, kind }) =>
    kind.type?.default ? { name, default: writeType(kind.type.default, spelling) } : { name },
  );
  return { kind: struct ? "struct" : union ? "union" : "enum", parameters, variants };
}

function fieldsOf(doc: Rustdoc, kind: DocFields, spelling: Spelling): FieldLayout[] | undefined {
  if (typeof kind === "string") return [];
  const fields: FieldLayout[] = [];
  for (const id of kind.tuple ?? (kind.plain ?? kind.struct)?.fields ?? []) {
    const field = id === null ? undefined : doc.index[id];
    if (!field?.name || !field.inner.struct_field) return undefined;
    fields.push({ name: field.name, type: writeType(field.inner.struct_field, spelling) });
  }
  return fields;
}

function spell(doc: Rustdoc, generics: DocGenerics, argument: (position: number) => string): Spelling {
  const names = generics.params.map((parameter) => parameter.name);
  const all = names.map((_, position) => argument(position));
  return {
    parameter(name) {
      if (names.includes(name)) return all[names.indexOf(name)];
      return name === "Self" ? withArgs("Self", all) : name.startsWith("'") ? "'?0" : name;
    },
    path(path, args) {
      const alias = doc.index[path.id]?.inner.type_alias;
      if (!alias || alias.generics.params.length !== args.length) {
        return withArgs(pathOf(doc, path.id) ?? lastSegment(path), args);
      }
      return writeType(
        alias.type,
        spell(doc, alias.generics, (position) => args[position]),
      );
    },
    // Only the lifetimes that such a type holds matter to the borrow checker.
    leaf(type) {
      const text = JSON.stringify(type);
      const held = all.filter((_, position) => text.includes(JSON.stringify(names[position])));
      return withArgs(type.dyn_trait ? lastSegment(type.dyn_trait.traits[0].trait) : "Opaque", held);
    },
  };
}
