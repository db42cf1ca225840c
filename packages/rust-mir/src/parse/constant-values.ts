// The values of constants, from `-Zunpretty=mir`. Only straight-line code with hardly any calls is followed: rustc has
// evaluated it already, so none of its assertions fails.

/** A struct, tuple, array or variant lists its fields, and an unknown one is `undefined`. A reference is its target. */
export type ConstantValue =
  bigint | boolean | { readonly variant?: string; readonly fields: readonly (ConstantValue | undefined)[] };

type Value = ConstantValue | undefined;

export interface InherentImpl {
  /** As in `m::<impl at lib.rs:4:1: 4:9>`. */
  readonly header: string;
  readonly type: string;
}

const ITEM = /^(?:const|static) (.*?): (?!\d)(.*?) = (?:(const .*);|\{\n([\s\S]*?)\n\})$/gm;
const SCALAR = /^const ConstValue\(Scalar\((0x[\da-f]+)\): (bool|char|[iu](?:\d+|size))\)$/;
const WITHOUT_EFFECT = /^(?:Storage\w+\(|assert\(|goto |return|nop|ConstEvalCounter|PlaceMention\()/;
/** The calls that are followed are those of `1..=5`, `TABLE.len()` and `size_of::<u32>()`. */
const INCLUSIVE_RANGE =
  /= ConstValue\(ZeroSized: .*\{(?:std|core)::ops::RangeInclusive::<\w+>::new\}\)(\(.*\)) -> \[.*/;
const LENGTH = /^ConstValue\(ZeroSized: .*\{core::slice::<impl \[.*\]>::len\}\)\((move _\d+)\) -> \[/;
const SIZE = /^ConstValue\(ZeroSized: .*\{(?:std|core)::mem::size_of::<(\w+)>\}\)\(\) -> \[/;
const LONGEST_ARRAY = 64;
const LONGEST_SLICE = 1 << 16;
const OPERATORS: Readonly<Record<string, (a: bigint, b: bigint) => bigint | undefined>> = {
  Add: (a, b) => a + b,
  Sub: (a, b) => a - b,
  Mul: (a, b) => a * b,
  Div: (a, b) => (b ? a / b : undefined),
  Rem: (a, b) => (b ? a % b : undefined),
  Shl: (a, b) => (b >= 0n && b < 128n ? a << b : undefined),
  Shr: (a, b) => (b >= 0n && b < 128n ? a >> b : undefined),
  BitAnd: (a, b) => a & b,
  BitOr: (a, b) => a | b,
  BitXor: (a, b) => a ^ b,
  Neg: (a) => -a,
  Not: (a) => ~a,
};

export class ConstantValues {
  /** By the path in the item's header. `undefined` where two items have one path. */
  private readonly items = new Map<string, { type: string; code: string } | undefined>();
  private readonly values = new Map<string, Value>();
  private readonly pointerBits: number | undefined;

  /** `isOwnType` says whether the crate defines the type with that path. */
  constructor(
    mir: string,
    private readonly isOwnType: (path: string) => boolean,
  ) {
    for (const [, path, type, literal, code] of mir.matchAll(ITEM))
      this.items.set(
        path,
        this.items.has(path) ? undefined : { type, code: code ?? `        _0 = ${literal};` },
      );
    const digits = /0x([\da-f]+)\): [iu]size/.exec(mir)?.[1];
    this.pointerBits = digits === undefined ? undefined : digits.length * 4;
  }

  /**
   * Of a constant or static as a body names it: `m::K`, `Pair::<T/#0>::SIZE` or `core::num::<impl u8>::MAX`.
   * `user` is the inherent impl that the body is in.
   */
  named(path: string, user?: InherentImpl): Value {
    const [, type, limit] = /^core::num::<impl (\w+)>::(MIN|MAX|BITS)$/.exec(path) ?? [];
    const bits = type && this.bitsOf(type);
    if (bits) {
      if (limit === "BITS") return BigInt(bits);
      const least = type.startsWith("i") ? -(1n << BigInt(bits - 1)) : 0n;
      return limit === "MIN" ? least : least + (1n << BigInt(bits)) - 1n;
    }
    const member = this.items.has(path) ? undefined : this.memberOf(path);
    if (!member) return this.at(path);
    // An item of an impl is printed after the impl's position.
    const namesakes = [...this.items.keys()].filter((it) => it.endsWith(`>::${member.rest}`));
    if (namesakes.length === 1) return this.at(namesakes[0]);
    const isUsers = user && member.type && withoutLifetimes(user.type) === withoutLifetimes(member.type);
    return isUsers ? this.at(`${user.header}::${member.rest}`) : undefined;
  }

  /** The path of an item in one of the crate's own impls, as the impl's type and what follows it. */
  private memberOf(path: string): { type?: string; rest: string } | undefined {
    const inMethod = /^<.*>::(\w+::[\w:{}#]+)$/.exec(path)?.[1];
    if (inMethod) return { rest: inMethod };
    const [, generic, args, rest] = /^([\w:]+)::<(.*)>::([\w:{}#]+)$/.exec(path) ?? [];
    if (generic) return this.isOwnType(generic) ? { type: `${generic}<${args}>`, rest } : undefined;
    const segments = path.split("::");
    const end = segments.findLastIndex((_, i) => this.isOwnType(segments.slice(0, i).join("::")));
    return end < 0
      ? undefined
      : { type: segments.slice(0, end).join("::"), rest: segments.slice(end).join("::") };
  }

  /** Of the item with this header. */
  at(path: string): Value {
    const item = this.items.get(path);
    if (item && !this.values.has(path)) {
      this.values.set(path, undefined);
      this.values.set(path, this.run(item.code));
    }
    return this.values.get(path);
  }

  private run(code: string): Value {
    const types = new Map(
      [...code.matchAll(/^ +let (?:mut )?(_\d+): (.*);/gm)].map(([, name, ty]) => [name, ty]),
    );
    const locals = new Map<string, Value>();
    const blocks = code.slice(Math.max(0, code.indexOf("    bb0: {"))).split(/^ {4}bb\d+ \(cleanup\)/m)[0];
    for (const [, written] of blocks.matchAll(/^ {8}(\S.*);$/gm)) {
      const statement = written.replace(INCLUSIVE_RANGE, "= RangeInclusive$1");
      if (WITHOUT_EFFECT.test(statement)) continue;
      const [, target, rvalue] = /^(_\d+) = (.*)$/.exec(statement) ?? [];
      if (!target || locals.has(target)) return undefined;
      if (LENGTH.test(rvalue) || SIZE.test(rvalue)) {
        locals.set(target, this.measure(rvalue, locals));
        continue;
      }
      if (/ -> |^&(?:raw|\S* mut) /.test(rvalue)) return undefined;
      locals.set(target, this.rvalue(rvalue, types.get(target) ?? "", locals) ?? sliceOf(rvalue, types));
    }
    return locals.get("_0");
  }

  private measure(call: string, locals: ReadonlyMap<string, Value>): Value {
    const slice = this.operand(LENGTH.exec(call)?.[1] ?? "", locals);
    if (typeof slice === "object") return BigInt(slice.fields.length);
    const bits = this.bitsOf(SIZE.exec(call)?.[1] ?? "");
    return bits === undefined ? undefined : BigInt(bits / 8);
  }

  private rvalue(text: string, type: string, locals: ReadonlyMap<string, Value>): Value {
    const operand = (it: string): Value => this.operand(it, locals);
    const [, cast] = /^(.*) as \w+ \(IntToInt\)$/.exec(text) ?? [];
    if (cast) return this.wrapped(operand(cast), type);
    const [, unsized] = /^(.*?) as &.*\[.*\] \(PointerCoercion\(Unsize.*$/.exec(text) ?? [];
    if (unsized) return operand(unsized);
    if (text.startsWith("&")) return operand(text.replace(/^&\S*/, "copy"));
    if (/^(?:const|copy|move) /.test(text)) return operand(text);
    const [, repeated, count] = /^\[(.*); ValTree\(Leaf\((0x[\da-f]+)\): usize\)\]$/.exec(text) ?? [];
    if (repeated)
      return Number(count) <= LONGEST_ARRAY
        ? { fields: Array(Number(count)).fill(operand(repeated)) }
        : undefined;
    if (/^[([]/.test(text)) {
      const parts = partsOf(text);
      const isListed = !text.includes("; ") && (text.startsWith("(") || parts.length <= LONGEST_ARRAY);
      return isListed ? { fields: parts.map(operand) } : undefined;
    }
    const [, name, rest = ""] =
      /^(?:.*?::)??(\w+)(?:::<.*?>)?(\((?:const|copy|move) .*\)| \{ .* \})?$/.exec(text) ?? [];
    if (!name) return undefined;
    const fields = partsOf(rest.trim()).map((it) => operand(it.replace(/^\w+: /, "")));
    if (!/^(?:\(?[iu](?:\d+|size)(?:, bool\))?|bool|char|f\d+)$/.test(type)) return { variant: name, fields };
    const [a, b = 0n] = fields;
    const operator = name.replace(/WithOverflow$/, "");
    if (!Object.hasOwn(OPERATORS, operator) || fields.some((it) => typeof it !== "bigint")) return undefined;
    const result = this.wrapped(OPERATORS[operator](a as bigint, b as bigint), /\w+/.exec(type)?.[0] ?? "");
    return operator === name ? result : { fields: [result, undefined] };
  }

  private operand(text: string, locals: ReadonlyMap<string, Value>): Value {
    const [, digits, type] = SCALAR.exec(text) ?? [];
    if (type === "bool") return BigInt(digits) !== 0n;
    if (type) return type === "char" ? BigInt(digits) : this.wrapped(BigInt(digits), type);
    if (text.startsWith("const ")) return this.named(text.slice("const ".length));
    const [, whole, target, local, index] =
      /^\w+ (?:(_\d+)|\(\*(_\d+)\)|\((_\d+)\.(\d+): .*\))$/.exec(text) ?? [];
    const value = locals.get(whole ?? target ?? local);
    if (!local) return value;
    // A union is written like a struct with one field, whichever field that is.
    return typeof value === "object" && value.fields.length > 1 ? value.fields[Number(index)] : undefined;
  }

  private wrapped(value: Value, type: string): Value {
    const bits = this.bitsOf(type);
    if (!bits || typeof value === "object" || value === undefined) return undefined;
    return (type.startsWith("i") ? BigInt.asIntN : BigInt.asUintN)(bits, BigInt(value));
  }

  private bitsOf(type: string): number | undefined {
    return /^[iu]size$/.test(type) ? this.pointerBits : Number(/^[iu](\d+)$/.exec(type)?.[1]) || undefined;
  }
}

/** An array that is cast to a slice shows its length, even where its elements are unknown, as those of `b"abc"` are. */
function sliceOf(rvalue: string, types: ReadonlyMap<string, string>): Value {
  const array = /^move (_\d+) as &.*\] \(PointerCoercion\(Unsize/.exec(rvalue)?.[1] ?? "";
  const size = Number(/; ValTree\(Leaf\((0x[\da-f]+)\): usize\)\]$/.exec(types.get(array) ?? "")?.[1]);
  return size <= LONGEST_SLICE ? { fields: Array(size).fill(undefined) } : undefined;
}

function withoutLifetimes(type: string): string {
  return type.replace(/'[^,>\s]+(?:, )?/g, "");
}

/** The operands between a pair of brackets. */
function partsOf(group: string): string[] {
  const inner = group.slice(1, -1).trim().replace(/,$/, "");
  return inner ? inner.split(/, (?=(?:\w+: )?(?:const|copy|move) )/) : [];
}
