// A package as a list of items, and the edits that people make to one.
import type { Random } from "../random.js";

interface Item {
  readonly kind: "function" | "impl" | "constant" | "macro call" | "nested";
  name: string;
  /** Chooses among the bodies or values of its kind. */
  variant: number;
  linesBefore: number;
  isBehindFeature: boolean;
}

const BODIES = [
  "let r = &mut p.left;\n    *r += 1;",
  "let r = &mut p.left;\n    *r += 2;",
  "let r = &mut p.left; /* one */\n    *r += 2;",
  "let r = &mut p.left; /* two */\n    *r += 2;",
  "let r = &mut p.left;\n /* two */   *r += 2;",
  "let mut add = |n: u8| p.left += n;\n    add(1);",
  "let twice = |n: u8| (|| n + n)();\n    p.left = twice(p.left);",
  "let all = [0u8; 1 + 2];\n    p.left = all[0] + const { 1 + 1 };",
  "bump!(p.left);",
  "shared(p, Default::default());",
  "let r = &mut p.right;\n    r.clear();",
];
const CONSTANTS = ["1", "1 + 2", "1 + 3", "{ const fn one() -> u8 { 1 } one() }"];
const FAULTS = {
  syntax: "pub fn broken( {",
  type: "pub fn broken(p: &mut Pair) -> u8 {\n    let c = || p.left;\n    c().missing\n}",
  name: "pub const BROKEN: u8 = missing();",
  borrow: "pub fn broken(p: &mut Pair) {\n    let r = &mut *p;\n    p.left = 1;\n    r.left = 2;\n}",
  outside: "impl Default for Pair {}",
};

export class EditedPackage {
  hasFeature = false;
  readonly files: Item[][] = [[], []];
  fault: keyof typeof FAULTS | undefined;
  fields = 0;
  signature = 0;
  derives = 0;
  macroLayout = 0;
  private names = 0;
  private written: Record<string, string> = {};

  constructor(readonly random: Random) {
    for (const kind of ["function", "function", "impl", "constant", "macro call", "nested"] as const)
      for (const items of this.files) items.push(this.newItem(kind));
    this.files[1][0].isBehindFeature = true;
  }

  newName(): string {
    return `n${10 + this.names++}`;
  }

  newItem(kind: Item["kind"]): Item {
    return {
      kind,
      name: this.newName(),
      variant: this.random.below(100),
      linesBefore: 0,
      isBehindFeature: false,
    };
  }

  pick(...kinds: Item["kind"][]): Item {
    const items = this.files.flat().filter(({ kind }) => kinds.length === 0 || kinds.includes(kind));
    return items.length > 0 ? this.random.pick(items) : this.add(kinds[0]);
  }

  add(kind: Item["kind"]): Item {
    const items = this.random.pick(this.files);
    const item = this.newItem(kind);
    items.splice(this.random.below(items.length + 1), 0, item);
    return item;
  }

  remove(item: Item): void {
    for (const items of this.files) if (items.includes(item)) items.splice(items.indexOf(item), 1);
  }

  /** Those that differ from the last call. */
  changedFiles(): Record<string, string> {
    const [first, second] = this.files.map((items) => items.map(writeItem).join("\n"));
    const fields = [
      "pub left: u8, pub right: String",
      "pub right: String, pub left: u8",
      "pub left: u8, pub right: Vec<u8>, pub rest: [u8; 1 + 1]",
      "pub left: u8, pub other: String",
    ];
    const all: Record<string, string> = {
      "Cargo.toml":
        '[package]\nname = "edited"\nversion = "0.1.0"\nedition = "2021"\n[features]\nextra = []\n[workspace]\n',
      "src/lib.rs": `macro_rules! bump { ($place:expr) => {{ let by = 1;${["\n ", " \n"][this.macroLayout % 2]}let add = || by; $place += add(); }} }
macro_rules! make { ($name:ident, $value:expr) => { pub struct $name; impl $name { pub const K: u8 = $value; pub fn get(&self) -> u8 { Self::K } } } }
pub mod second;
#[derive(${["Debug", "Debug, Clone", "Clone", "Clone, Debug"][this.derives % 4]})]
pub struct Pair { ${fields[this.fields % fields.length]} }
pub fn shared(_: ${["&mut Pair", "&Pair"][this.signature % 2]}, _: ${["u8", "u8", "String"][this.signature % 3]}) {}
${first}
`,
      "src/second.rs": `use crate::*;\n${second}\n${this.fault ? FAULTS[this.fault] : ""}\n`,
    };
    const changed = Object.entries(all).filter(([name, text]) => this.written[name] !== text);
    this.written = all;
    return Object.fromEntries(changed);
  }
}

function writeItem({ kind, name, variant, linesBefore, isBehindFeature }: Item): string {
  const body = `(p: &mut Pair) {\n    ${BODIES[variant % BODIES.length]}\n}`;
  const value = CONSTANTS[variant % CONSTANTS.length];
  const text = {
    function: `pub fn ${name}${body}`,
    impl: `impl Pair {\npub fn ${name}${body}\n}`,
    constant: `pub const ${name}: u8 = ${value};`,
    "macro call": `make!(${name}, ${value});`,
    // Half of these give two bodies one path.
    nested: `pub mod ${name} { use crate::*; pub fn inner${body} }\npub fn ${name}${variant % 2 ? "" : "_"}() { fn inner(n: u8) -> u8 { n } }`,
  }[kind];
  return `${"\n".repeat(linesBefore)}${isBehindFeature ? '#[cfg(feature = "extra")] ' : ""}${text}`;
}

function breaking(fault: keyof typeof FAULTS): (it: EditedPackage) => void {
  return (it) => {
    it.fault = fault;
  };
}

function mend(it: EditedPackage): void {
  it.fault = undefined;
}

export const EDITS: Readonly<Record<string, (it: EditedPackage) => unknown>> = {
  "change a body": (it) => it.pick("function", "impl", "nested").variant++,
  "change a body again": (it) => it.pick("function", "impl").variant++,
  "change a constant": (it) => it.pick("constant", "macro call").variant++,
  "move lines": (it) => it.pick().linesBefore++,
  "swap items": (it) => {
    const items = it.random.pick(it.files);
    items.push(...items.splice(it.random.below(items.length || 1), 1));
  },
  "add a function": (it) => it.add("function"),
  "add an impl": (it) => it.add(it.random.pick(["impl", "macro call"] as const)),
  "delete a function": (it) => it.remove(it.pick("function", "nested")),
  "delete an impl": (it) => it.remove(it.pick("impl", "macro call")),
  "rename a function": (it) => Object.assign(it.pick("function", "impl"), { name: it.newName() }),
  "rename a type with its impl": (it) => Object.assign(it.pick("macro call"), { name: it.newName() }),
  "change a field": (it) => it.fields++,
  "change a signature": (it) => it.signature++,
  "change a derive": (it) => it.derives++,
  "move a line break in a macro": (it) => it.macroLayout++,
  "switch a feature": (it) => Object.assign(it, { hasFeature: !it.hasFeature }),
  "break the syntax": breaking("syntax"),
  "write an error": (it) => breaking(it.random.pick(["type", "name", "borrow", "outside"] as const))(it),
  mend,
  "mend again": mend,
  "mend, and move lines": (it) => {
    mend(it);
    it.pick().linesBefore++;
  },
};
