// How long a sequence or collection can be. Nothing in memory has more than `isize::MAX` bytes, so `v.len() + 1`
// cannot overflow, unless the elements may have no size.
import { type Body, definitionsOf, type Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../types.js";
import { ISIZE, USIZE } from "./integers.js";
import { elementType, isCollection, isString } from "./sequences.js";

const NEVER_EMPTY =
  /^(?:string::String|vec::Vec|boxed::Box|rc::Rc|sync::Arc|path::PathBuf|ffi::OsString|time::(?:Duration|Instant|SystemTime)|collections::(?:VecDeque|(?:Hash|BTree)(?:Map|Set)))$/;

export function greatestLength(body: Body, ty: Ty): bigint {
  const element = isCollection(ty) ? typeArguments(ty)[0] : elementType(ty);
  return (isString(ty) || (element && takesMemory(body, element)) ? ISIZE : USIZE).max;
}

/** It ends, since a type holds itself only behind a pointer. */
function takesMemory(body: Body, ty: Ty): boolean {
  const takes = (part: Ty): boolean => takesMemory(body, part);
  if (ty.kind === "tuple") return ty.fields.some(takes);
  if (ty.kind === "primitive") return ty.text !== "!";
  if (ty.kind === "array") return /Leaf\(0x0*[1-9a-f]|^[1-9]/.test(ty.length) && takes(ty.element);
  if (ty.kind !== "named") return ty.kind === "ref" || ty.kind === "rawPtr" || ty.kind === "fnPtr";
  const name = standardName(ty) ?? "";
  if (name === "option::Option") return typeArguments(ty).some(takes);
  if (!body.layouts.has(ty.path.name)) return NEVER_EMPTY.test(name);
  const variants = definitionsOf(body).of(ty)?.variants ?? [];
  return (
    variants.filter(({ fields }) => fields.length === 0).length > 1 ||
    variants.some(({ fields }) => fields.some((it) => takes(it.ty)))
  );
}
