import { existsSync, realpathSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Body } from "../../model/body.js";
import { DumpError, type Limits } from "../../model/errors.js";
import type { Layouts } from "../../model/layouts.js";
import { parseBody } from "../../parse/body.js";
import type { Exported } from "../../parse/import.js";
import { readEntry } from "../cache/entries.js";
import { type CrateTypes, openTypes } from "../definitions/index.js";
import { DamagedCacheError } from "../errors.js";
import type { BodyEntry } from "./body-entry.js";
import { DumpFiles } from "./dump-files.js";
import { bodiesAround } from "./extent.js";
import { draftEntry, type Unit, unitEntry } from "./unit.js";

/** Plain data that names a dumped crate, to hand to a worker thread. Its form is private. */
export type CrateHandle = string & { readonly brand: "CrateHandle" };

/** The bodies of one library, binary or test, parsed on demand. */
export class Crate {
  readonly name: string;
  /** The folder that the files in spans are relative to. */
  readonly root: string;
  readonly bodies: readonly BodyEntry[];
  readonly layouts: Layouts;
  /** What makes the result poorer than it could be, such as a declaration that cannot be read. */
  readonly warnings: readonly string[];
  /** Differs for every run of the compiler. */
  readonly handle: CrateHandle;
  private readonly files: DumpFiles;
  private readonly types: CrateTypes;

  /** @internal */
  constructor(
    private readonly unit: Unit,
    private readonly untestedCompiler?: string,
  ) {
    this.name = unit.crate;
    this.root = unit.root;
    this.bodies = unit.bodies;
    this.types = openTypes(unit.definitions, unit.compilation);
    this.layouts = this.types.layouts;
    this.warnings = unit.warnings;
    this.handle = JSON.stringify([unit.folder, untestedCompiler]) as CrateHandle;
    this.files = new DumpFiles(unit.folder, unit.crate);
  }

  static open(handle: CrateHandle): Crate {
    const [folder, untestedCompiler] = JSON.parse(handle) as [string, string | null];
    const unit = readEntry<Unit>(draftEntry(folder)) ?? readEntry<Unit>(unitEntry(dirname(folder)));
    if (unit?.folder !== folder) throw new DamagedCacheError();
    return new Crate(unit, untestedCompiler ?? undefined);
  }

  /** Parses one of `bodies`. Throws `DumpError` or `LimitError`, which cost that body alone. */
  body(entry: BodyEntry, limits?: Partial<Limits>): Body {
    return this.parse(entry, limits, {});
  }

  /** A body as text that `importBody` of the same release reads without the cache, even in a browser. */
  exportBody(entry: BodyEntry, limits?: Partial<Limits>): string {
    const dumps: Record<string, string> = {};
    const { id, name, typeScope } = this.parse(entry, limits, dumps);
    return JSON.stringify({
      id,
      name,
      dumps,
      regionGraph: this.files.regionGraph(id),
      typeScope,
    } satisfies Exported);
  }

  private parse(
    { id, name, bytes, checksum }: BodyEntry,
    limits: Partial<Limits> | undefined,
    used: Record<string, string>,
  ): Body {
    if (bytes === undefined) throw new DumpError("rustc wrote no dump: the path is too long for a file name");
    const read = (body: string, expected: number | undefined): string => {
      const text = this.files.verifiedText(body, expected);
      if (text === undefined) throw new DamagedCacheError();
      used[body] = text;
      return text;
    };
    const dumpOf = (other: string): string => {
      if (this.bodies.length === 0) return this.files.text(other);
      const entry = this.bodies.find((it) => it.id === other);
      if (entry?.bytes === undefined) throw new DumpError(`rustc wrote no dump of ${other}`);
      return read(other, entry.checksum);
    };
    const text = read(id, checksum);
    try {
      return parseBody(text, {
        id,
        name,
        layouts: this.layouts,
        typeScope: this.types.scopeOf(id),
        regionGraph: this.files.regionGraph(id),
        dataflowGraph: this.files.dataflowGraph(id),
        dumpOf,
        limits,
      });
    } catch (error) {
      if (!(error instanceof DumpError) || this.untestedCompiler === undefined) throw error;
      throw new DumpError(`${error.message} (${this.untestedCompiler} is newer than pcg knows)`);
    }
  }

  /** Whether a file is among the crate's sources. */
  isBuiltFrom(path: string): boolean {
    const real = realpathSync(path);
    return Object.keys(this.unit.sources).some((file) => existsSync(file) && realpathSync(file) === real);
  }

  /** The bodies written around a position in a file, innermost first. Without a column, around its line. */
  bodiesAt(path: string, at: { line: number; column?: number }): BodyEntry[] {
    const real = realpathSync(path);
    const files = [...new Set(this.bodies.map(({ span }) => span?.file))].filter((file) => {
      const full = file === undefined ? undefined : resolve(this.root, file);
      return full !== undefined && existsSync(full) && realpathSync(full) === real;
    });
    return bodiesAround(
      this.bodies.filter(({ span }) => files.includes(span?.file)),
      at,
    );
  }

  /** Deletes the dumps from the cache. */
  discard(): void {
    rmSync(dirname(this.unit.folder), { recursive: true, force: true });
  }
}
