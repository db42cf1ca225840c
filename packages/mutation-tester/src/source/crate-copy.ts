import { cpSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import type { Body } from "@pcg/rust-mir";
import {
  BuildError,
  type CompileError,
  type DumpOptions,
  dump,
  type Position,
  parseTarget,
  readLines,
} from "@pcg/rust-mir/toolchain";
import { agreesWithPcg, type Judgement, type Verdict } from "../judge/verdict.js";
import { EXPECTED_CODES, type Mutant } from "../mutant.js";

/** A statement to insert, and the mutant that it makes. */
export interface Insertion {
  readonly body: Body;
  readonly mutant: Mutant;
  /** Relative to the crate's root. */
  readonly file: string;
  readonly position: Position;
  readonly text: string;
  /** For an order mutant: the same statement without the use, which must compile for a kill to count. */
  readonly control?: Insertion;
}

/** A binding without `mut`, or a call in a `const fn`, says nothing of capabilities. */
const BESIDE_THE_POINT = /^E0(?:384|594|596|015|493|510)$/;

/** A copy of a crate in which mutants are inserted. */
export class CrateCopy {
  private readonly target: string;
  private readonly edited = new Set<string>();

  constructor(
    target: string,
    private readonly root: string,
    private readonly folder: string,
    private readonly options: DumpOptions,
  ) {
    const { kind } = parseTarget(target);
    const filter = (path: string): boolean =>
      !["target", ".git", "node_modules"].includes(relative(root, path));
    cpSync(root, folder, { recursive: true, dereference: true, filter });
    this.target =
      kind === "registry"
        ? folder
        : join(folder, kind === "file" ? basename(target) : relative(root, realpathSync(target)));
  }

  /** Compiles the copy with some insertions, and gives those that it could not judge. */
  async judge(
    insertions: readonly Insertion[],
    judgements: Map<Insertion, Judgement>,
    alone: boolean,
  ): Promise<Insertion[]> {
    const placed = this.write(insertions);
    const errors = await this.errors();
    const errorsOf = new Map<Insertion, CompileError[]>();
    for (const error of errors) {
      const insertion = placed.get(`${resolve(this.folder, error.span.file)}:${error.span.line}`);
      if (insertion) errorsOf.set(insertion, [...(errorsOf.get(insertion) ?? []), error]);
      else if (!error.isBorrowError)
        throw new Error(`the copy of the crate does not compile: ${error.message}`);
    }
    const illTyped = insertions.filter((it) =>
      errorsOf
        .get(it)
        ?.some(({ code, isBorrowError }) => !isBorrowError && !BESIDE_THE_POINT.test(code ?? "")),
    );
    for (const insertion of illTyped) judgements.delete(insertion);
    if (illTyped.length > 0) return insertions.filter((it) => !illTyped.includes(it));
    for (const insertion of insertions) {
      const { mutant, file } = insertion;
      const own = errorsOf.get(insertion) ?? [];
      const verdict = verdictInSource(mutant, own);
      const earlier = judgements.get(insertion)?.verdict;
      if (verdict === undefined) {
        judgements.delete(insertion);
        continue;
      }
      judgements.set(insertion, {
        mutant,
        verdict,
        error: own[0] && `${own[0].code}: ${own[0].message}`,
        alone,
        overturned: earlier !== undefined && earlier !== verdict,
        ...(!agreesWithPcg(verdict) && {
          reproduction: `// In place of ${file}\n${readFileSync(join(this.folder, file), "utf8")}`,
        }),
      });
    }
    return [];
  }

  private async errors(): Promise<readonly CompileError[]> {
    try {
      for (const crate of await dump(this.target, { ...this.options, keepRejected: false })) crate.discard();
      return [];
    } catch (error) {
      if (error instanceof BuildError && error.errors.length > 0) return error.errors;
      throw error;
    }
  }

  /** Puts each insertion on a line of its own, and gives them by `file:line`. */
  private write(insertions: readonly Insertion[]): Map<string, Insertion> {
    const placed = new Map<string, Insertion>();
    for (const { file } of insertions) this.edited.add(file);
    for (const file of this.edited) {
      const path = join(this.folder, file);
      const inFile = insertions
        .filter((it) => it.file === file)
        .sort((a, b) => a.position.column - b.position.column);
      const output: string[] = [];
      readLines(join(this.root, file)).forEach((line, i) => {
        const characters = [...line];
        let written = 0;
        for (const insertion of inFile.filter(({ position }) => position.line === i + 1)) {
          output.push(characters.slice(written, insertion.position.column - 1).join(""));
          written = insertion.position.column - 1;
          placed.set(`${path}:${output.push(insertion.text)}`, insertion);
        }
        output.push(characters.slice(written).join(""));
      });
      writeFileSync(path, output.join("\n"));
    }
    return placed;
  }
}

/** There is none for a forbidden access that draws only errors beside the point, which may hide its own. */
function verdictInSource({ mutator, place }: Mutant, errors: readonly CompileError[]): Verdict | undefined {
  const codes = errors.map(({ code = "" }) => code);
  // Behind `&`, the lack of mutability is the very point.
  const isBehindShared = mutator !== "permitted" && place.readOnly;
  const telling = codes.filter((code) => isBehindShared || !BESIDE_THE_POINT.test(code));
  if (mutator === "permitted") return telling.length === 0 ? "accepted" : "rejected";
  if (telling.some((code) => EXPECTED_CODES[mutator].includes(code))) return "killed";
  if (telling.length > 0) return "invalid";
  return codes.length === 0 ? "live" : undefined;
}
