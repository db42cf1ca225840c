// Catches a core proof that accepts a real function with one edit that rustc refuses. The edits know nothing of the PCG.
import { cpSync, writeFileSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import type { Verifier } from "@pcg/prusti-annotations";
import { descendants, type SyntaxNode } from "@pcg/rust-mir";
import {
  type BodyEntry,
  bodiesOfFunction,
  type Crate,
  dump,
  parseSyntax,
  parseTarget,
  readLines,
} from "@pcg/rust-mir/toolchain";
import { Random } from "../random.js";
import { isRejected, type Standing, standingsOf } from "./functions.js";
import { applied, type Mutation, mutate } from "./mutations.js";

export interface Mutant {
  readonly function: string;
  readonly kind: string;
  /** Of rustc's first error, such as `E0499`. */
  readonly code: string;
  readonly error: string;
  readonly source: string;
  readonly standing: Standing;
}

interface Subject {
  readonly entry: BodyEntry;
  readonly file: string;
  readonly item: SyntaxNode;
}

const TRIES = 8;

/** A copy of a lone file or a registry crate, of whose functions those that verify get mutated. */
export class Mutants {
  private readonly seen = new Set<string>();

  private constructor(
    private readonly verifier: Verifier,
    private readonly target: string,
    private readonly folder: string,
    private readonly files: ReadonlyMap<string, readonly string[]>,
    private readonly subjects: readonly Subject[],
  ) {}

  static async open(verifier: Verifier, target: string, folder: string): Promise<Mutants> {
    const isFile = parseTarget(target).kind === "file";
    const copy = isFile ? join(folder, basename(target)) : folder;
    cpSync(isFile ? target : (await dump(target))[0].root, copy, { recursive: true });
    const [crate] = await dump(copy);
    const files = new Map<string, readonly string[]>();
    const subjects: Subject[] = [];
    for (const file of new Set(crate.bodies.flatMap(({ span }) => span?.file ?? []))) {
      if (isAbsolute(file) && !isFile) continue;
      const lines = readLines(isFile ? copy : join(folder, file));
      files.set(file, lines);
      for (const item of descendants(await parseSyntax(lines), "function_item")) {
        const entry = functionAt(crate, file, item);
        if (entry) subjects.push({ entry, file, item });
      }
    }
    const standings = await standingsOf(
      verifier,
      crate,
      subjects.map(({ entry }) => entry),
    );
    return new Mutants(
      verifier,
      copy,
      folder,
      files,
      subjects.filter((_, i) => standings[i] === "verified"),
    );
  }

  /** One compilation, with a new edit in each function. Gives the mutants that rustc rejects, up to `most`. */
  async round(seed: string, most: number): Promise<Mutant[]> {
    const edits = this.subjects.flatMap((subject) => {
      const mutation = this.newMutation(subject, new Random(`${seed} ${subject.entry.id}`));
      return mutation ? [{ ...subject, ...mutation }] : [];
    });
    const edited = new Map<string, string[]>();
    for (const [file, lines] of this.files) {
      edited.set(
        file,
        applied(
          lines,
          edits.filter((it) => it.file === file).flatMap((it) => it.replacements),
        ),
      );
      writeFileSync(isAbsolute(file) ? file : join(this.folder, file), edited.get(file)?.join("\n") ?? "");
    }
    const [crate] = await dump(this.target, { keepUnchecked: true, cache: false });
    const rejected = edits
      .map((it) => ({ ...it, entry: crate.bodies.find(({ id }) => id === it.entry.id) }))
      .flatMap(({ entry, ...it }) => (entry && isRejected(crate, entry) ? [{ ...it, entry }] : []))
      .slice(0, most);
    const standings = await standingsOf(
      this.verifier,
      crate,
      rejected.map(({ entry }) => entry),
    );
    crate.discard();
    return rejected.map(({ entry, kind, file, item }, i) => {
      const [first] = bodiesOfFunction(crate, entry).flatMap((it) => it.rejections ?? []);
      return {
        function: entry.name,
        kind,
        code: first.code ?? "without a code",
        error: first.rendered,
        source: (edited.get(file) ?? []).slice(item.start.line - 1, item.end.line).join("\n"),
        standing: standings[i],
      };
    });
  }

  private newMutation({ item, file }: Subject, random: Random): Mutation | undefined {
    for (let attempt = 0; attempt < TRIES; attempt++) {
      const mutation = mutate(item, this.files.get(file) ?? [], random);
      const key = JSON.stringify([file, mutation?.replacements]);
      if (mutation && !this.seen.has(key) && this.seen.add(key)) return mutation;
    }
    return undefined;
  }
}

/** The one function that an item compiles to. One that declares others is left out, as its edits would reach them. */
function functionAt({ bodies }: Crate, file: string, { start, end }: SyntaxNode): BodyEntry | undefined {
  const within = bodies.filter(
    ({ kind, span }) =>
      kind === "function" && span?.file === file && span.line >= start.line && span.line <= end.line,
  );
  return within.length === 1 ? within[0] : undefined;
}
