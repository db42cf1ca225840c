import { Outlives } from "./facts/outlives.js";
import type { Constant } from "./model/body.js";
import {
  type Body,
  blockAt,
  instructionAt,
  type Operand,
  type PlaceExpr,
  type Point,
  type Rvalue,
  type Statement,
  type Terminator,
} from "./model/body.js";
import type { Region, Ty } from "./model/ty.js";
import type { Place } from "./places/place.js";
import { type Places, placesOf } from "./places/places.js";

/** A variable's name as the source has it: a closure that captures only `pair.x` calls it `pair__x`. */
export function sourceName(variable: string): string {
  return variable.replace(/(?<=[^_])__(?=[^_])/g, ".");
}

/** Writes the parts of a body for people, with source names wherever the compiler gives them. */
export class Names {
  private readonly places: Places;
  private readonly variables = new Map<Place, string>();
  private readonly outlives: Outlives;

  constructor(private readonly body: Body) {
    this.places = placesOf(body);
    this.outlives = new Outlives(body);
    const uses = new Map<string, number>();
    const variables = body.variables.map(({ name, place }) => ({ name, place: this.places.of(place) }));
    // An async function moves each captured argument into a local of the same name, which people mean.
    const rank = ({ place }: { place: Place }): number =>
      body.kind === "coroutine" && place.parent ? body.locals.length : place.local;
    for (const { name, place } of variables.sort((a, b) => rank(a) - rank(b))) {
      if (this.variables.has(place)) continue;
      const count = (uses.get(name) ?? 0) + 1;
      uses.set(name, count);
      const spelled = place.parent ? sourceName(name) : name;
      this.variables.set(place, count === 1 ? spelled : `${spelled}#${count}`);
    }
  }

  /** `pos.x`, `(*list).tail`, `_7` for a temporary, `x#2` for the second variable called `x`. */
  place(place: Place, index = "_"): string {
    const { parent, step } = place;
    const variable = this.variables.get(place);
    if (variable !== undefined || !parent || !step) return variable ?? `_${place.local}`;
    const inner = this.place(parent, index);
    if (step.kind === "deref") return `*${inner}`;
    if (step.kind === "downcast") return `(${inner} as ${step.variant})`;
    const base = inner.startsWith("*") ? `(${inner})` : inner;
    switch (step.kind) {
      case "field":
        return `${base}.${step.name}`;
      case "index":
        return `${base}[${index}]`;
      case "rest":
        return `${base}.{..}`;
      case "constantIndex":
        return `${base}[${step.fromEnd ? "-" : ""}${step.offset} of ${step.minLength}]`;
      case "subslice":
        return `${base}[${step.from}..${step.fromEnd ? (step.to > 0 ? `-${step.to}` : "") : step.to}]`;
      case "opaqueCast":
        return `(${inner} as _)`;
    }
  }

  /** `'a` for a region that the signature names, otherwise rustc's `'?7`. */
  region(region: Region): string {
    const free = this.outlives.freeRegion(region);
    return (free === undefined ? undefined : this.body.regions.free[free].name) ?? `'?${region}`;
  }

  type(ty: Ty): string {
    return this.tidy(ty.text);
  }

  /** `bb2[3]`. */
  point(point: Point): string {
    const block = blockAt(this.body, point);
    return `bb${block}[${point - this.body.blocks[block].start}]`;
  }

  /** The statement or terminator at a point. */
  instruction(point: Point): string {
    const instruction = instructionAt(this.body, point);
    const head = this.head(instruction);
    if (!("successors" in instruction) || instruction.successors.length === 0) return head;
    const targets = instruction.successors.map(({ label, block }) =>
      label === "goto" ? `bb${block}` : `${label}: bb${block}`,
    );
    return `${head} -> ${targets.join(", ")}`;
  }

  constant({ text, ty }: Constant): string {
    if (ty?.kind === "fnDef") {
      const { self, name } = ty.path;
      if (!self) return this.tidy(name);
      const cut = name.lastIndexOf("::");
      return `<${this.type(self)}${cut < 0 ? `>::${name}` : ` as ${name.slice(0, cut)}>${name.slice(cut)}`}`;
    }
    const [, allocation, hex] = /^(?:Scalar|Leaf)\((?:(alloc\d+)|(0x\w+))\)$/.exec(text) ?? [];
    const owner = this.body.statics.get(allocation);
    if (owner !== undefined) return `&${owner}`;
    if (hex !== undefined && ty) return scalar(hex, ty.text);
    if (text === "ZeroSized" && ty) return this.type(ty);
    return /^(?:Scalar|Slice|Branch|Indirect)\b/.test(text) && ty
      ? `const ${this.type(ty)}`
      : this.tidy(text);
  }

  private tidy(text: string): string {
    return text
      .replace(/ValTree\(Leaf\((0x\w+)\): (\w+)\)/g, (_, hex: string, ty: string) => scalar(hex, ty))
      .replace(/'\?(\d+)/g, (_, region: string) => this.region(+region))
      .replace(/\/#\d+/g, "");
  }

  private expr(expr: PlaceExpr): string {
    const indices = expr.projections.flatMap((it) => (it.kind === "index" ? [it.local] : []));
    return this.place(this.places.of(expr), "\0").replace(/\0/g, () =>
      this.place(this.places.local(indices.shift() as number)),
    );
  }

  private operand(operand: Operand): string {
    return operand.kind === "constant"
      ? this.constant(operand)
      : `${operand.kind} ${this.expr(operand.place)}`;
  }

  private list(operands: readonly Operand[]): string {
    return operands.map((operand) => this.operand(operand)).join(", ");
  }

  private head(it: Statement | Terminator): string {
    switch (it.kind) {
      case "assign":
        return `${this.expr(it.target)} = ${this.rvalue(it.rvalue)}`;
      case "storageLive":
      case "storageDead":
        return `${capitalise(it.kind)}(${this.place(this.places.local(it.local))})`;
      case "fakeRead":
      case "placeMention":
      case "ascribeUserType":
        return `${capitalise(it.kind)}(${this.expr(it.place)})`;
      case "drop":
        return `drop(${this.expr(it.place)})`;
      case "intrinsic":
        return `${it.name}(${this.list(it.operands)})`;
      case "nop":
        return it.name;
      case "switchInt":
        return `switchInt(${this.operand(it.operand)})`;
      case "call":
        return `${this.expr(it.target)} = ${this.operand(it.callee)}(${this.list(it.args)})`;
      case "tailCall":
        return `become ${this.operand(it.callee)}(${this.list(it.args)})`;
      case "assert":
        return `assert(${it.expected ? "" : "!"}${this.operand(it.condition)})`;
      case "yield":
        return `${this.expr(it.target)} = yield(${this.operand(it.value)})`;
      case "inlineAsm":
        return `(${it.outputs.map((output) => this.expr(output)).join(", ")}) = asm!(${this.list(it.inputs)})`;
      case "goto":
      case "return":
      case "unreachable":
      case "resume":
      case "terminate":
      case "coroutineDrop":
      case "falseEdge":
      case "falseUnwind":
        return it.kind;
    }
  }

  private rvalue(it: Rvalue): string {
    switch (it.kind) {
      case "use":
        return this.operand(it.operand);
      case "repeat":
        return `[${this.operand(it.operand)}; ${this.tidy(it.count)}]`;
      case "ref":
        return (
          { shared: "&", mutable: "&mut ", fake: "&fake ", fakeShallow: "&fake shallow " }[it.borrow] +
          this.expr(it.place)
        );
      case "rawPtr":
        return `&raw ${it.access === "mutable" ? "mut" : "const"} ${this.expr(it.place)}`;
      case "threadLocal":
        return `&${it.path.name}`;
      case "cast":
        return `${this.operand(it.operand)} as ${this.type(it.ty)}`;
      case "operator":
        return `${it.name}(${this.list(it.operands)})`;
      case "discriminant":
      case "length":
        return `${it.kind}(${this.expr(it.place)})`;
      case "shallowInitBox":
        return `ShallowInitBox(${this.operand(it.operand)})`;
      case "aggregate": {
        const { aggregate, operands } = it;
        if (aggregate.kind === "array") return `[${this.list(operands)}]`;
        if (aggregate.kind !== "adt")
          return `${aggregate.kind === "tuple" ? "" : aggregate.kind}(${this.list(operands)})`;
        const name = this.tidy(aggregate.path.name);
        if (aggregate.fieldNames.length < 2)
          return operands.length > 0 ? `${name}(${this.list(operands)})` : name;
        return `${name} { ${aggregate.fieldNames.map((field, i) => `${field}: ${this.operand(operands[i])}`).join(", ")} }`;
      }
    }
  }
}

function capitalise(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

function scalar(hex: string, ty: string): string {
  const value = BigInt(hex);
  if (ty === "bool") return String(value !== 0n);
  if (/^i(\d+|size)$/.test(ty)) return String(BigInt.asIntN((hex.length - 2) * 4, value));
  return /^u(\d+|size)$/.test(ty) ? String(value) : `${hex}_${ty}`;
}
