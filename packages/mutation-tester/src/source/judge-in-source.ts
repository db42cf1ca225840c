// A cross-check of the skeletons: the same accesses, written in Rust in a copy of the real crate.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { analyse } from "@pcg/pcg-core";
import type { Body } from "@pcg/rust-mir";
import {
  type BodyEntry,
  type Crate,
  type DumpOptions,
  parseSyntax,
  readLines,
  type SyntaxNode,
} from "@pcg/rust-mir/toolchain";
import type { Judged } from "../judge/judge.js";
import type { Judgement } from "../judge/verdict.js";
import type { SampleOptions } from "../mutators/sample.js";
import { chooseInsertions } from "./choose.js";
import { CrateCopy, type Insertion } from "./crate-copy.js";
import { statementsOf } from "./sites.js";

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
    all.push({ body: pcg.body, insertions: isEditable ? chooseInsertions(pcg, own, file, options) : [] });
  }
  if (bodies.length === 0) return [];
  const judgements = new Map<Insertion, Judgement>();
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pcg-source-")));
  try {
    const copy = new CrateCopy(target, bodies[0].crate.root, scratch, options.dump ?? {});
    const insertions = all.flatMap((it) => it.insertions);
    let pending = [...insertions, ...insertions.flatMap(({ control }) => control ?? [])];
    // An error of typing hides the borrow errors of its body, so the others are judged again without it.
    while (pending.length > 0) pending = await copy.judge(pending, judgements, false);
    for (const insertion of insertions) {
      if (insertion.control && judgements.get(insertion.control)?.verdict !== "accepted") {
        judgements.delete(insertion);
      }
    }
    await recheckAlone(copy, insertions, judgements);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return all.map(({ body, insertions }) => {
    const controlRejected = insertions.filter(
      ({ control }) => control && judgements.get(control)?.verdict === "rejected",
    ).length;
    return {
      body,
      untranslated: undefined,
      judgements: insertions.flatMap((it) => judgements.get(it) ?? []),
      ...(controlRejected > 0 && { leftOut: { controlRejected } }),
    };
  });
}

/** Judges each disagreement again, with no other insertion in its function or that function's closures. */
async function recheckAlone(
  copy: CrateCopy,
  insertions: readonly Insertion[],
  judgements: Map<Insertion, Judgement>,
): Promise<void> {
  for (;;) {
    const doubted = insertions.filter((it) => judgements.get(it)?.reproduction && !judgements.get(it)?.alone);
    if (doubted.length === 0) return;
    const oneOfEachFunction = new Map(doubted.map((it) => [it.body.id.split("-{closure")[0], it]));
    await copy.judge([...oneOfEachFunction.values()], judgements, true);
  }
}
