// Section 3.1: the first state. Each argument is E, and holds what the caller lends through it.
//
//     fn f<'a>(v: &mut Vec<&'a u8>)     remote(v) -> v↓'v
//                                       remote(v)↓'a -> v↓'a -> remote(v)↓'a future
import type { Region, Ty } from "@pcg/rust-mir";
import type { Editor } from "./editor.js";

export function enter(editor: Editor): void {
  const { facts, nodes, edges } = editor;
  editor.reason = "call";
  for (let local = 1; local <= facts.body.argCount; local++) {
    const argument = facts.places.local(local);
    const { ty } = argument;
    const remote = nodes.remote(local);
    const nested = behindMutable(ty);
    editor.restore(argument);
    for (const region of ty.regions) {
      const held = nodes.current(argument, region);
      if (ty.kind === "ref" && region === ty.region) {
        editor.add(edges.borrow(remote, held, ty.mutable ? "mutable" : "shared"));
      } else editor.add(edges.flow(nodes.projection(remote, region, undefined), held, "value"));
      if (nested.includes(region))
        editor.add(edges.flow(held, nodes.projection(remote, region, "future"), "update"));
    }
  }
}

/** The regions whose borrows a callee could replace for its caller to see. */
export function behindMutable(ty: Ty): readonly Region[] {
  if (ty.regions.length < 2) return [];
  switch (ty.kind) {
    case "ref":
      return ty.mutable ? ty.target.regions : [];
    case "tuple":
      return ty.fields.flatMap(behindMutable);
    case "closure":
      return ty.captures.flatMap(behindMutable);
    case "array":
    case "slice":
      return behindMutable(ty.element);
    case "named": {
      // A lifetime argument may be that of a `&mut` field, with any other argument behind it.
      const { args } = ty.path;
      if (args.some((arg) => arg.kind === "lifetime")) return ty.regions;
      return args.flatMap((arg) => (arg.kind === "type" ? behindMutable(arg.ty) : []));
    }
    case "primitive":
    case "rawPtr":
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
