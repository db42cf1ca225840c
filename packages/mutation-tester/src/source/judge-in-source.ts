// A cross-check of the skeletons: the same accesses, written in Rust in a copy of the real crate.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { analyse, type Pcg } from "@pcg/pcg-core";
import type { Body } from "@pcg/rust-mir";
import {
  type BodyEntry,
  type Crate,
  type DumpOptions,
  parseSyntax,
  readLines,
  type SyntaxNode,
} from "@pcg/rust-mir/toolchain";
import { extendsBorrows, movedParts } from "../judge/batching.js";
import type { Judged, Judgement } from "../judge/judge.js";
import { MUTATORS } from "../mutant.js";
import { mutantsAt } from "../mutators.js";
import { DEFAULT_MAX_PER_FUNCTION, randomFor, type SampleOptions, shuffle } from "../sample.js";
import { Copy, type Insertion } from "./copy.js";
import { insertionFor, namedPlaces, sitesOf, statementsOf } from "./sites.js";

/** Judges the accesses to named variables that can share one compilation. The user's files stay as they are. */
export async function judgeInSource(
  target: string,
  bodies: readonly { readonly crate: Crate; readonly entry: BodyEntry }[],
  options: SampleOptions & { readonly dump?: DumpOptions } = {},
): Promise<(Judged & { readonly body: Body })[]> {
  const statements = new Map<string, SyntaxNode[]>();
  const all: { body: Body; insertions: Insertion[] }[] = [];
  for (const { crate, entry } of bodies) {
    const pcg = analyse(crate.body(entry));
    const path = resolve(crate.root, entry.span?.file ?? "..");
    const file = relative(crate.root, path);
    const isEditable = !file.startsWith("..") && !entry.rejections;
    if (isEditable && !statements.has(file))
      statements.set(file, statementsOf(await parseSyntax(readLines(path))));
    const { line = 0, endLine = 0 } = entry.span ?? {};
    const own =
      statements.get(file)?.filter(({ start }) => start.line >= line && start.line <= endLine) ?? [];
    all.push({ body: pcg.body, insertions: isEditable ? choose(pcg, own, file, options) : [] });
  }
  const judgements = new Map<Insertion, Judgement>();
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pcg-source-")));
  try {
    const copy =
      bodies.length > 0 ? new Copy(target, bodies[0].crate.root, scratch, options.dump ?? {}) : undefined;
    let pending = all.flatMap((it) => it.insertions);
    // An error of typing hides the borrow errors of its body, so the others are judged again without it.
    while (copy && pending.length > 0) pending = await copy.judge(pending, judgements, false);
    const doubted = (): Insertion[] =>
      [...judgements].flatMap(([it, { reproduction, alone }]) => (reproduction && !alone ? [it] : []));
    for (let left = doubted(); copy && left.length > 0; left = doubted()) {
      await copy.judge(
        [...new Map(left.map((it) => [it.body.id.split("-{closure")[0], it])).values()],
        judgements,
        true,
      );
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return all.map(({ body, insertions }) => ({
    body,
    untranslated: undefined,
    judgements: insertions.flatMap((it) => judgements.get(it) ?? []),
  }));
}

function choose(
  pcg: Pcg,
  statements: readonly SyntaxNode[],
  file: string,
  options: SampleOptions,
): Insertion[] {
  const { seed = 0, maxPerFunction = DEFAULT_MAX_PER_FUNCTION, mutators = MUTATORS } = options;
  const { body, facts } = pcg;
  const found = sitesOf(pcg, statements).flatMap(({ point, position }) =>
    mutantsAt(pcg, point, namedPlaces(pcg, point)).flatMap((mutant) => {
      const text = insertionFor(pcg, mutant, position);
      const { mutator, place, access } = mutant;
      // Unlike in MIR, an assignment also drops, and a new value outlasts the branch.
      const isWanted = mutator === "permitted" ? access !== "write" : mutators.includes(mutator);
      return text && isWanted && !extendsBorrows(facts, point, place.local)
        ? [{ body, mutant, file, position, text }]
        : [];
    }),
  );
  const movedLocals = new Set<number>();
  const sample = shuffle(found, randomFor(seed, body.id)).filter(({ mutant: { point, place } }) => {
    return (
      movedParts(facts, point, place).length === 0 ||
      (!movedLocals.has(place.local) && movedLocals.add(place.local))
    );
  });
  const permitted = sample
    .filter((it) => it.mutant.mutator === "permitted")
    .slice(0, Math.ceil(maxPerFunction / 4));
  return [...sample.filter((it) => it.mutant.mutator !== "permitted").slice(0, maxPerFunction), ...permitted];
}
