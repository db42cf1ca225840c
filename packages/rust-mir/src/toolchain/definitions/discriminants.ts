// The values of an enum's discriminants, where the source gives them as arithmetic on literals.
import type { WrittenVariant } from "./declarations.js";
import { TypeReader } from "./written-types.js";

const INTEGER = /^(0x[\da-f_]+?|0o[0-7_]+?|0b[01_]+?|\d[\d_]*?)_*(?:[iu](?:8|16|32|64|128|size))?$/i;
const ESCAPES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, 0: 0 };

/** In decimal. A value that depends on a named constant is unknown, as are those that count on from it. */
export function discriminantsOf(variants: readonly WrittenVariant[]): (string | undefined)[] {
  let next: bigint | undefined = 0n;
  return variants.map(({ discriminant }) => {
    const value = discriminant ? evaluate(new TypeReader(discriminant)) : next;
    next = value === undefined ? undefined : value + 1n;
    return value?.toString();
  });
}

/** rustc has put each expression in parentheses, so there is no precedence to mind. */
function evaluate(reader: TypeReader): bigint | undefined {
  if (reader.eat("-")) {
    const operand = evaluate(reader);
    return operand === undefined ? undefined : -operand;
  }
  if (!reader.eat("(")) return literal(reader.next());
  const left = evaluate(reader);
  if (left === undefined || reader.eat(")")) return left;
  // Every integer type holds these values.
  if (reader.eat("as"))
    return reader.next() && reader.eat(")") && left >= 0n && left < 128n ? left : undefined;
  let operator = "";
  while (reader.peek() !== "(" && reader.peek() !== "") operator += reader.next();
  const right = reader.peek() === "(" ? evaluate(reader) : undefined;
  return right !== undefined && reader.eat(")") ? apply(operator, left, right) : undefined;
}

function apply(operator: string, left: bigint, right: bigint): bigint | undefined {
  if (operator === "+") return left + right;
  if (operator === "-") return left - right;
  if (operator === "*") return left * right;
  if (operator === "|") return left | right;
  if (operator === "&") return left & right;
  if (operator === ">>") return left >> right;
  if (operator !== "<<" || right > 127n) return undefined;
  // A shift may wrap silently, and then its value depends on the enum's representation. It cannot
  // where it moves one bit to a place that is no type's sign.
  const shifted = left << right;
  return (left === 1n && ![7n, 15n, 31n, 63n, 127n].includes(right)) || shifted < 128n ? shifted : undefined;
}

function literal(token: string): bigint | undefined {
  const digits = INTEGER.exec(token)?.[1];
  if (digits) return BigInt(digits.replaceAll("_", ""));
  const [, hex, escaped, plain] = /^b'(?:\\x(..)|\\(.)|(.))'$/.exec(token) ?? [];
  if (hex) return BigInt(`0x${hex}`);
  if (escaped) return BigInt(ESCAPES[escaped] ?? escaped.charCodeAt(0));
  return plain ? BigInt(plain.charCodeAt(0)) : undefined;
}
