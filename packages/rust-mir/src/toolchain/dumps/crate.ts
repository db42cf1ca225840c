import { existsSync, realpathSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Body } from "../../model/body.js";
import { DumpError, type Limits } from "../../model/errors.js";
import type { Layouts } from "../../model/layouts.js";
import { type ParseOptions, parseBody } from "../../parse/body.js";
import { exportBody } from "../../parse/import.js";
import { readEntry } from "../cache/entries.js";
import { type CrateTypes, openTypes, SpanTexts } from "../definitions/index.js";
import { type CrateError, DamagedCacheError, UncheckedBodyError } from "../errors.js";
import type { BodyEntry } from "./body-entry.js";
import { type BodyFiles, fitsFileName, readBodyFiles, stemOf } from "./dump-files.js";
import type { EarlyBodies } from "./early-bodies.js";
import { bodiesAround } from "./extent.js";
import { hasSameSources, stampOf } from "./inputs.js";
import { omissionsOf } from "./omissions.js";
import { draftEntry, type Unit, unitEntry } from "./unit.js";

/** Plain data that names a dumped crate, to hand to a worker thread. Its form is private. */
export type CrateHandle = string & { readonly brand: "CrateHandle" };

/**
 * The bodies of one library, binary or test, parsed on demand.
 *
 * @example
 * const [innermost] = crate.bodiesAt("src/lib.rs", { line: 12 });
 * crate.body(innermost).blocks.length;
 */
export class Crate {
  readonly name: string;
  /** The folder that the files in spans are relative to. */
  readonly root: string;
  readonly bodies: readonly BodyEntry[];
  /** The names of the bodies that `DumpOptions.functionsOnly` left out. */
  readonly skipped: readonly string[];
  /** The compiler's errors that lie in no body. See `DumpOptions.keepUnchecked`. */
  readonly errors: readonly CrateError[];
  readonly layouts: Layouts;
  /** What makes the result poorer than it could be, such as a declaration that cannot be read. */
  readonly warnings: readonly string[];
  /** The environment variables that its macros and the build scripts have said that they read. */
  readonly variables: readonly string[];
  /** Differs for every run of the compiler. */
  readonly handle: CrateHandle;
  /** @internal */
  early: EarlyBodies | undefined;
  private readonly types: CrateTypes;
  private readonly texts: SpanTexts;
  private entries: ReadonlyMap<string, BodyEntry> | undefined;
  private readonly realPaths = new Map<string, string | undefined>();
  private stampsWhenCurrent: string | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly unit: Unit,
    private readonly untestedCompiler?: string,
  ) {
    const isSkipped = ({ kind, rejections }: BodyEntry): boolean =>
      unit.settings.functionsOnly && kind === "constant" && !rejections;
    this.name = unit.compilation.crate;
    this.root = unit.compilation.cwd;
    this.bodies = unit.bodies.filter((it) => !isSkipped(it));
    this.skipped = unit.bodies.filter(isSkipped).map(({ name }) => name);
    this.errors = unit.failure?.outside ?? [];
    this.types = openTypes(unit.definitions, unit.compilation);
    this.texts = new SpanTexts(this.root, unit.inputs.sources);
    this.layouts = this.types.layouts;
    this.warnings = unit.warnings;
    this.variables = Object.keys(unit.inputs.variables);
    this.handle = JSON.stringify([unit.folder, untestedCompiler]) as CrateHandle;
  }

  static open(handle: CrateHandle): Crate {
    const [folder, untestedCompiler] = JSON.parse(handle) as [string, string | null];
    const unit = readEntry<Unit>(draftEntry(folder)) ?? readEntry<Unit>(unitEntry(dirname(folder)));
    if (unit?.folder !== folder) throw new DamagedCacheError();
    return new Crate(unit, untestedCompiler ?? undefined);
  }

  /** Parses one of `bodies`. Throws `DumpError` or `LimitError`, which cost that body alone. */
  body(entry: BodyEntry, limits?: Partial<Limits>): Body {
    return this.early?.take(this.handle, entry, limits) ?? this.parse(entry, limits, parseBody);
  }

  /** A body as text that `importBody` of the same release reads without the cache, even in a browser. */
  exportBody(entry: BodyEntry, limits?: Partial<Limits>): string {
    return this.parse(entry, limits, exportBody);
  }

  private parse<T>(
    entry: BodyEntry,
    limits: Partial<Limits> | undefined,
    reader: (dump: string, options: ParseOptions) => T,
  ): T {
    const { id, name } = entry;
    const files = this.filesOf(entry);
    try {
      return reader(files.mir.toString(), {
        id,
        name,
        layouts: this.layouts,
        typeScope: this.types.scopeOf(id),
        omissions: omissionsOf(entry),
        regionGraph: files.regionGraph?.toString(),
        dataflowGraph: files.dataflowGraph?.toString(),
        dumpOf: (other) => this.filesById(other).mir.toString(),
        sourceAt: (span) => this.texts.at(span),
        dataflowByLocation: this.unit.settings.checkerFlags.includes("-Zpolonius=next"),
        limits,
      });
    } catch (error) {
      if (
        !(error instanceof DumpError) ||
        error instanceof DamagedCacheError ||
        this.untestedCompiler === undefined
      )
        throw error;
      throw new DumpError(`${error.message} (${this.untestedCompiler} is newer than pcg knows)`);
    }
  }

  private filesOf({ id, name, bytes, checksum, unchecked, rejections = [] }: BodyEntry): BodyFiles {
    if (unchecked) throw new UncheckedBodyError(name, rejections.map(({ rendered }) => rendered).join(""));
    if (bytes === undefined)
      throw new DumpError(
        `rustc wrote no dump${fitsFileName(this.name, id) ? "" : ": the path is too long for a file name"}`,
      );
    const files = this.read(id);
    if (!files || files.checksum !== checksum) throw new DamagedCacheError();
    return files;
  }

  /** @internal A body's path as rustc prints it, with the position of each impl. */
  printedPath(id: string): string | undefined {
    return /^\/\/ MIR for `(.*)` /.exec(this.filesById(id).mir.toString("utf8", 0, 4000))?.[1];
  }

  private filesById(id: string): BodyFiles {
    this.entries ??= new Map(this.unit.bodies.map((it) => [it.id, it]));
    const entry = this.entries.get(id);
    // A draft lists no bodies, so there is no checksum to compare.
    const files =
      entry?.bytes !== undefined ? this.filesOf(entry) : this.entries.size === 0 ? this.read(id) : undefined;
    if (!files) throw new DumpError(`rustc wrote no dump of ${id}`);
    return files;
  }

  private read(id: string): BodyFiles | undefined {
    const { stems, folder, settings } = this.unit;
    return readBodyFiles(
      Object.hasOwn(stems, id) ? stems[id] : stemOf(folder, this.name, id),
      settings.dataflow,
    );
  }

  /** Whether a file is among the crate's sources. */
  isBuiltFrom(path: string): boolean {
    const real = realpathSync.native(path);
    return Object.keys(this.unit.inputs.sources).some((file) => this.realPath(file) === real);
  }

  /** The bodies written around a position in a file, innermost first. Without a column, around its line. */
  bodiesAt(path: string, at: { line: number; column?: number }): BodyEntry[] {
    const real = realpathSync.native(path);
    return bodiesAround(
      this.bodies.filter(({ span }) => span !== undefined && this.realPath(span.file) === real),
      at,
    );
  }

  private realPath(file: string): string | undefined {
    if (!this.realPaths.has(file)) {
      const full = resolve(this.root, file);
      this.realPaths.set(file, existsSync(full) ? realpathSync.native(full) : undefined);
    }
    return this.realPaths.get(file);
  }

  /** Whether its own sources are as they were, and no later run has replaced its dumps. */
  isCurrent(): boolean {
    const { inputs, folder } = this.unit;
    const stamps = [unitEntry(dirname(folder)), ...Object.keys(inputs.sources)].map(stampOf).join();
    if (stamps === this.stampsWhenCurrent) return true;
    if (readEntry<Unit>(unitEntry(dirname(folder)))?.folder !== folder || !hasSameSources(inputs))
      return false;
    this.stampsWhenCurrent = stamps;
    return true;
  }

  /** Deletes the dumps from the cache. */
  discard(): void {
    rmSync(dirname(this.unit.folder), { recursive: true, force: true });
  }
}
