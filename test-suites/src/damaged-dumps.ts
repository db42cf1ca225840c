// Damages real dumps. The parser must never hang or crash. It must refuse a dump that is cut short or
// overwritten, unless the damage misses all that it reads. Through the cache, any change is refused.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Body, DumpError, parseBody } from "@pcg/rust-mir";
import type { Crate } from "@pcg/rust-mir/toolchain";
import type { FuzzResult } from "./programs/check-generated.js";
import { Random } from "./random.js";

interface Damage {
  readonly name: string;
  /** Whether the result can be another well-formed dump, which only a checksum can tell from the real one. */
  readonly plausible: boolean;
  readonly apply: (text: string, at: number, random: Random) => string;
}

const DAMAGES: readonly Damage[] = [
  { name: "cut", plausible: false, apply: (text, at) => text.slice(0, at) },
  {
    name: "zeroed",
    plausible: false,
    apply: (text, at, random) => splice(text, at, "\0".repeat(1 + random.below(512))),
  },
  {
    name: "a foreign line",
    plausible: false,
    apply: (text, at) => text.slice(0, at) + text.slice(at).replace("\n", "\nnot a line of MIR\n"),
  },
  {
    name: "a piece removed",
    plausible: true,
    apply: (text, at, random) => text.slice(0, at) + text.slice(at + 1 + random.below(80)),
  },
  {
    name: "one character",
    plausible: true,
    apply: (text, at, random) => splice(text, at, random.pick([..."0123456789(){}<>&*,;:'\"_ \n"])),
  },
];

function splice(text: string, at: number, over: string): string {
  return text.slice(0, at) + over + text.slice(at + over.length);
}

export function damageDumps(crate: Crate, seed: number, rounds: number): FuzzResult {
  const random = new Random(seed);
  const [folder] = JSON.parse(crate.handle) as [string];
  const files = readdirSync(folder);
  const failures: string[] = [];
  for (let round = 0; round < rounds; round++) {
    const entry = random.pick(crate.bodies);
    const pathOf = (id: string): string =>
      join(folder, files.find((it) => it.endsWith(`.${id}.nll.0.mir`)) as string);
    const text = readFileSync(pathOf(entry.id), "utf8");
    const parse = (dump: string): Body =>
      parseBody(dump, { id: entry.id, dumpOf: (id) => readFileSync(pathOf(id), "utf8") });
    const [damage, at] = [random.pick(DAMAGES), random.below(text.length)];
    const damaged = damage.apply(text, at, random);
    const fail = (problem: string): void =>
      void failures.push(`${entry.name}, ${damage.name} at ${at}: ${problem}`);
    const attempt = (read: () => Body): Body | undefined => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof DumpError)) fail(`${error}`);
        return undefined;
      }
    };
    const body = attempt(() => parse(damaged));
    if (body && !damage.plausible && content(body) !== content(parse(text)))
      fail("the parser gave a wrong body");
    writeFileSync(pathOf(entry.id), damaged);
    if (damaged !== text && attempt(() => crate.body(entry))) fail("the cache gave a body");
    writeFileSync(pathOf(entry.id), text);
  }
  return { tried: rounds, failures };
}

function content(body: Body): string {
  return JSON.stringify(body, (_, value: unknown) => (value instanceof Map ? [...value] : value));
}
