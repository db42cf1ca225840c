// What `#[derive(PartialEq)]` and `#[derive(Clone)]` do, in terms of snapshots.
import { isScalar } from "../values/models/model.js";
import { element, elementType, isInBounds, isString, length } from "../values/sequences.js";
import { current, isConstructed, snapshotOf } from "../values/snapshots.js";
import { type Expr, sortOf } from "../viper/ast.js";
import { and, as, between, equal, forall, implies, literal, or, TRUE, variable } from "../viper/build.js";
import { fieldTypes, type Type, textOf, typeIn } from "./instances.js";
import type { SpecifiedItems } from "./items.js";
import type { Workspace } from "./workspace.js";

const STANDARD_WRAPPERS =
  /^(?:&|\(\)|std::(?:boxed::Box|option::Option|result::Result|cmp::Ordering|ops::Range))$/;
const MAX_DEPTH = 6;

/** How deep into two compared values the proof spells out their parts. */
const SPELLED_OUT = 3;

/**
 * That a snapshot is no more than its parts. Two values whose parts are equal are then equal, which the solver would
 * not see of a `bool` in a field, of a value without fields, or of an enum whose variant nothing has asked for.
 */
export function partsDecide(value: Expr, of: Type, depth = 0): Expr {
  if (of.head === "&" || of.head === "std::boxed::Box") return partsDecide(value, of.args[0], depth);
  if (!of.ty || sortOf(value) !== "Value" || isConstructed(value) || depth >= SPELLED_OUT) return TRUE;
  if (of.ty.text === "bool") return or(...[true, false].map((it) => isSame(value, as("Value", it))));
  const isLookedInto = of.kind === "own" || STANDARD_WRAPPERS.test(of.head);
  const snapshot = isLookedInto ? snapshotOf(of.scope.body, of.ty) : undefined;
  const variants = snapshot && fieldTypes(of);
  if (!snapshot || !variants?.length) return TRUE;
  if (variants.length === 1 && variants[0].length === 0) return isSame(value, snapshot.construct(0));
  const cases = variants.map((types, v) =>
    implies(
      snapshot.is(value, v),
      and(...types.map((it, f) => partsDecide(snapshot.field(value, f, v), it, depth + 1))),
    ),
  );
  return and(between(0, snapshot.variantOf(value), variants.length - 1), ...cases);
}

/** `equal` would unwrap both sides. */
function isSame(left: Expr, right: Expr): Expr {
  return { kind: "binary", operator: "==", left, right };
}

export class Structure {
  /** The type parameters whose `==` has been taken to compare by value. */
  readonly assumed = new Set<string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly from: SpecifiedItems | undefined,
  ) {}

  /** `a == b`. Nothing if a part of the type has a `PartialEq` of its own, or is a float. */
  equality(a: Expr, b: Expr, type: Type, depth = 0): Expr | undefined {
    const { head, args, ty, scope } = type;
    if (head === "&mut") return this.equality(current(a), current(b), args[0], depth);
    if (head === "&" || head === "std::boxed::Box") return this.equality(a, b, args[0], depth);
    if (!ty || depth > MAX_DEPTH) return undefined;
    const variants = this.partsOf(type, "cmp::PartialEq::eq");
    if (variants?.length === 1 && variants[0].length === 0) return TRUE;
    const parameters = new Set<string>();
    if (this.isByValue(type, "cmp::PartialEq::eq", parameters)) {
      for (const name of parameters) this.assumed.add(name);
      return equal(a, b);
    }
    // Two equal sequences may have different snapshots, so they are compared by their elements.
    const inner = elementType(ty);
    if (inner || isString(ty)) {
      const index = variable(`index$e${depth}`, "Int");
      const [left, right] = [element(a, index), element(b, index)];
      const each = inner ? this.equality(left, right, typeIn(scope, inner), depth + 1) : equal(left, right);
      const fixed = head === "[;]" && args[1].kind === "constant" ? literal(BigInt(args[1].head)) : undefined;
      const sameLength = fixed ? TRUE : equal(length(a), length(b));
      return (
        each && and(sameLength, forall([index], [], implies(isInBounds(index, fixed ?? length(a)), each)))
      );
    }
    const snapshot = variants && snapshotOf(scope.body, ty);
    if (!snapshot) return undefined;
    const cases = variants.map((types, v) =>
      types.map((it, f) => this.equality(snapshot.field(a, f, v), snapshot.field(b, f, v), it, depth + 1)),
    );
    if (cases.flat().includes(undefined)) return undefined;
    const sameFields = cases.map((it, v) => implies(snapshot.is(a, v), and(...(it as Expr[]))));
    return and(equal(snapshot.variantOf(a), snapshot.variantOf(b)), ...sameFields);
  }

  clonesByValue(type: Type): boolean {
    const parameters = new Set<string>();
    return this.isByValue(type, "clone::Clone::clone", parameters) && parameters.size === 0;
  }

  /** Whether a method looks at, or copies, a snapshot and nothing else, provided that it does so for `parameters`. */
  private isByValue(type: Type, method: string, parameters: Set<string>, seen = new Set<string>()): boolean {
    const text = textOf(type);
    if (seen.has(text) || (type.ty && isScalar(type.ty))) return true;
    if (type.kind === "parameter" || type.ty?.kind === "associated") return Boolean(parameters.add(text));
    if (text.length > 1000) return false;
    seen.add(text);
    const inner = method.startsWith("clone") && type.ty ? elementType(type.ty) : undefined;
    const parts = inner ? [typeIn(type.scope, inner)] : this.partsOf(type, method)?.flat();
    return parts?.every((it) => this.isByValue(it, method, parameters, seen)) ?? false;
  }

  /** The types of the fields of each variant, if the method only passes itself on to them. */
  private partsOf(type: Type, method: string): (readonly Type[])[] | undefined {
    if (type.head === "&" || type.head === "std::boxed::Box") return [[type.args[0]]];
    if (STANDARD_WRAPPERS.test(type.head)) return fieldTypes(type);
    const reference: Type = { ...type, kind: "other", head: "&", args: [type] };
    const callee = {
      path: `std::${method}`,
      self: type,
      args: [],
      ownArgs: [],
      signature: [reference, reference],
      from: this.from,
    };
    const impls = type.ty?.kind === "named" ? this.workspace.implsFor(callee) : [];
    const isDerived = impls.length === 1 && impls[0].fit === "yes" && impls[0].item.declared.isDerived;
    return isDerived ? fieldTypes(type) : undefined;
  }
}
