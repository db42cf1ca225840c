// Seeded safe programs in which a secret may, or may not, reach each of a few outputs.
import { Random } from "../random.js";
import { PASSES, PRELUDE, STORES, type Store } from "./grammar.js";

export interface Output {
  /** What the program prints before its value. */
  readonly id: number;
  /** The line of `sink(id, value);`, and the name of the value there. */
  readonly line: number;
  readonly name: string;
}

export interface LeakProgram {
  readonly name: string;
  /** The line of `fn name(secret: u32) {`. */
  readonly line: number;
  readonly outputs: readonly Output[];
}

const STEPS = 5;
const OUTPUTS = 3;

/** One crate with a program for each seed. It takes the secret as its argument, and runs them all. */
export function generateLeaks(seeds: readonly number[]): { lines: string[]; programs: LeakProgram[] } {
  const lines = PRELUDE.split("\n");
  const programs = seeds.map((seed): LeakProgram => {
    const writer = new FunctionWriter(new Random(`leaks ${seed}`), `p${seed}`);
    const { statements, values } = writer.write(["secret", "public"], STEPS, true);
    const name = `program${seed}`;
    lines.push(...writer.items);
    const line = lines.push(`fn ${name}(secret: u32) {`);
    lines.push("    let public = 3u32;", ...statements.map((it) => `    ${it}`));
    const outputs = values.slice(-OUTPUTS).map((value, i) => {
      const id = seed * OUTPUTS + i;
      return { id, name: value, line: lines.push(`    sink(${id}, ${value});`) };
    });
    lines.push("}", `fn run${seed}() { ${name}(secret()) }`);
    return { name, line, outputs };
  });
  lines.push(
    "fn main() {",
    "    std::panic::set_hook(Box::new(|_| ()));",
    ...seeds.map((seed) => `    run${seed}();`),
    "}",
  );
  return { lines, programs };
}

class FunctionWriter {
  readonly items: string[] = [];
  private names = 0;

  constructor(
    private readonly random: Random,
    private readonly prefix: string,
  ) {}

  write(
    inputs: readonly string[],
    steps: number,
    mayCall: boolean,
  ): { statements: string[]; values: string[] } {
    const { random } = this;
    const statements: string[] = [];
    const values = [...inputs];
    const declare = (template: string): void => {
      const out = this.fresh();
      statements.push(this.fill(template, { out, a: random.pick(values), b: random.pick(values) }));
      values.push(out);
    };
    const stores = Array.from({ length: 1 + random.below(2) }, () =>
      this.open(random.pick(STORES), statements),
    );
    for (let step = 0; step < steps; step++) {
      const { store, names } = random.pick(stores);
      const choice = random.below(10);
      if (choice < 4) declare(random.pick(PASSES));
      else if (choice === 4 && mayCall) declare(`let $out = ${this.helper()}($a, $b);`);
      else if (choice === 5)
        declare(`let $out: u32 = ${random.pick(store.reads).replaceAll("$it", random.pick(names))};`);
      else {
        if (store.shares.length > 0 && random.below(2) === 0) {
          const name = this.fresh();
          statements.push(this.fill(random.pick(store.shares), { it: random.pick(names), new: name }));
          names.push(name);
        }
        const write = this.fill(random.pick(store.writes), {
          it: random.pick(names),
          a: random.pick(values),
        });
        statements.push(random.below(4) === 0 ? `if ${random.pick(values)} % 2 == 0 { ${write} }` : write);
      }
    }
    for (const { store, names } of stores)
      declare(`let $out: u32 = ${random.pick(store.reads).replaceAll("$it", random.pick(names))};`);
    return { statements, values: values.slice(inputs.length) };
  }

  /** Another generated function, which is called from this one. */
  private helper(): string {
    const name = this.fresh();
    const { statements, values } = this.write(["x", "y"], 3, false);
    this.items.push(
      `fn ${name}(x: u32, y: u32) -> u32 {`,
      ...statements.map((it) => `    ${it}`),
      `    ${this.random.pick(values)}`,
      "}",
    );
    return name;
  }

  private open(store: Store, statements: string[]): { store: Store; names: string[] } {
    const it = this.fresh();
    if (store.item) this.items.push(this.fill(store.item, { it }));
    statements.push(this.fill(store.create, { it }));
    return { store, names: [it] };
  }

  private fill(template: string, given: Readonly<Record<string, string>>): string {
    const names = new Map(Object.entries(given));
    return template.replace(/\$(\d|[a-z]+)/g, (_, key: string) => {
      if (!names.has(key)) names.set(key, this.fresh());
      return names.get(key) as string;
    });
  }

  private fresh(): string {
    return `${this.prefix}_${this.names++}`;
  }
}
