// Keeps the known files' items up to date. Each change on disk starts a round of builds, and ends the round before.
import { existsSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { setTimeout as pause, setImmediate } from "node:timers/promises";
import { encloses, type Position, type SyntaxNode } from "@pcg/rust-mir";
import {
  type Crate,
  DamagedCacheError,
  parseSyntaxWithMacroArguments,
  prepareSource,
  readLines,
  Workspace,
  writtenItems,
} from "@pcg/rust-mir/toolchain";
import { type FolderSettings, readSettings, type Settings } from "../settings.js";
import { type Files, type KnownFile, realPath, type Stage } from "./files.js";
import { borrowRejectionsOf, Item, type Surroundings } from "./item.js";
import type { Emit } from "./messages.js";
import { Problems } from "./problems.js";
import { Watcher } from "./watcher.js";

/** The builds of one file in a round. */
interface Job {
  readonly main: Promise<void>;
  readonly tests: Promise<void>;
}

/** The questions that follow a build go first. */
const QUIET_MILLISECONDS = 200;
/** A question waits for the function in hand, so one with larger dumps is analysed only when asked for. */
const MOST_BYTES_AHEAD = 1 << 20;

export class Builds {
  readonly problems: Problems;
  private readonly watcher = new Watcher(() => this.restart());
  private readonly workspaces = new Map<string, Workspace>();
  private readonly jobs = new Map<KnownFile, Job>();
  /** The files that have had their items from each crate. */
  private readonly served = new WeakMap<Crate, Set<KnownFile>>();
  private round = new AbortController();
  private settings: FolderSettings = [];
  private running = 0;

  /** `onUpdate` is called when a file has new items. */
  constructor(
    private readonly files: Files,
    private readonly attempt: Surroundings["attempt"],
    private readonly emit: Emit,
    private readonly onUpdate: (file: KnownFile) => void,
  ) {
    this.problems = new Problems(emit);
  }

  settingsOf({ path }: KnownFile): Settings {
    const around = this.settings.filter(({ folder }) => !folder || path.startsWith(folder + sep));
    return (
      around.sort((a, b) => b.folder.length - a.folder.length)[0]?.settings ?? readSettings([], () => {})
    );
  }

  configure(settings: FolderSettings): void {
    const builds = (): string => JSON.stringify(this.files.all().map((it) => this.settingsOf(it).build));
    const before = builds();
    this.settings = settings.map((it) => ({ ...it, folder: it.folder && realPath(resolve(it.folder)) }));
    if (builds() !== before) this.restart();
  }

  /** The file's builds of this round, which start if they have not. */
  jobOf(file: KnownFile, after: Promise<unknown> = Promise.resolve()): Job {
    const known = this.jobs.get(file);
    if (known) return known;
    const { signal } = this.round;
    this.watcher.addWithBuildFiles(file.path);
    const main = this.counted(after.then(() => this.build(file, "main", signal)));
    const others = (): Promise<unknown> => Promise.all([...this.jobs.values()].map((it) => it.main));
    const tests = this.counted(main.then(others).then(() => this.build(file, "tests", signal)));
    tests
      .then(() => this.keepItems(file, signal))
      .then(() => this.analyseAhead(file, signal))
      .catch((error: unknown) => this.emit({ kind: "log", message: String(error) }));
    this.jobs.set(file, { main, tests });
    return { main, tests };
  }

  /** Until the file's build has ended without a newer one taking its place. */
  async settled(file: KnownFile, stage: Stage): Promise<void> {
    for (let job: Job | undefined; this.files.has(file) && job !== this.jobOf(file); ) {
      job = this.jobOf(file);
      await job[stage];
    }
  }

  /** The watcher may have seen the write already. A save without a change still tries again after a failure. */
  written(paths: readonly string[], first?: KnownFile): void {
    const isInHand = this.running > 0 && paths.every((path) => this.watcher.has(path));
    if (this.watcher.hasChanged() || !isInHand) this.restart(first);
  }

  forget(file: KnownFile): void {
    this.jobs.delete(file);
    this.problems.clear(file.path);
    this.files.forget(file);
  }

  /** `first` is built before the others. */
  restart(first?: KnownFile): void {
    this.round.abort();
    this.round = new AbortController();
    this.jobs.clear();
    for (const workspace of this.workspaces.values()) workspace.changed();
    const ahead = first && this.jobOf(first).main;
    for (const file of this.files.all()) this.jobOf(file, ahead);
  }

  private counted(work: Promise<void>): Promise<void> {
    if (this.running++ === 0) this.emit({ kind: "progress", doing: "checking" });
    return work.finally(() => {
      if (--this.running === 0) this.emit({ kind: "progress", doing: undefined });
    });
  }

  /** It never fails: a problem is reported, and the file keeps the items that it has. */
  private async build(file: KnownFile, stage: Stage, signal: AbortSignal): Promise<void> {
    if (signal.aborted || !this.files.has(file) || (stage === "tests" && this.problems.of(file.path))) return;
    try {
      const at = stage === "tests" ? await this.uncompiledFunction(file) : undefined;
      const workspace = this.workspaceOf(file);
      const isWanted = existsSync(file.path) && (stage === "main" || at);
      const building = isWanted ? workspace.cratesOf(file.path, at, { signal }) : [];
      // The file is parsed while the compiler runs.
      if (isWanted && stage === "main") setTimeout(() => prepareSource(file.path), 50);
      const crates = await building;
      signal.throwIfAborted();
      if (!this.files.has(file)) return;
      if (crates.length === 0) this.install(file, stage, []);
      for (const crate of crates.slice(0, 1)) await this.serve(workspace, crate, file, stage, signal);
      if (stage === "main") this.problems.clear(file.path);
    } catch (error) {
      if (signal.aborted) return;
      if (stage === "main") this.problems.report(file.path, error);
      else this.emit({ kind: "log", message: `cannot build the tests of ${basename(file.path)}: ${error}` });
    }
  }

  /** The last function that the main build has no body for. `Workspace` tells whether it may be a test. */
  private async uncompiledFunction(file: KnownFile): Promise<Position | undefined> {
    if (!existsSync(file.path)) return undefined;
    const compiled = file.itemsOf("main");
    const root = compiled[0]?.source.root ?? (await parseSyntaxWithMacroArguments(readLines(file.path)));
    return outerFunctions(root).findLast((it) => !compiled.some(({ range }) => encloses(range, it)))?.start;
  }

  /** Gives new items to a file, and to the crate's other files with borrow errors, which become known by that. */
  private async serve(
    workspace: Workspace,
    crate: Crate,
    first: KnownFile,
    stage: Stage,
    signal: AbortSignal,
  ): Promise<void> {
    const served = this.served.get(crate) ?? new Set<KnownFile>();
    this.served.set(crate, served);
    for (const name of new Set(crate.bodies.flatMap(({ span }) => span?.file ?? [])))
      this.watcher.add(resolve(crate.root, name));
    const rejected = borrowRejectionsOf(crate.bodies).map(({ span }) => resolve(crate.root, span.file));

    const surroundings: Surroundings = {
      attempt: this.attempt,
      body: (entry) => {
        try {
          return workspace.body({ crate, entry });
        } catch (error) {
          // Another run of pcg has replaced the dumps, or the cache was cleared.
          if (error instanceof DamagedCacheError && !signal.aborted) this.restart();
          throw error;
        }
      },
    };
    for (const path of new Set([first.path, ...rejected.filter((it) => existsSync(it)).map(realPath)])) {
      const file = this.files.at(path);
      if (file !== first && served.has(file)) continue;
      served.add(file);
      const written = await writtenItems(crate, file.path);
      signal.throwIfAborted();
      // The text that was just read must be the one that was compiled.
      if (!crate.isCurrent()) return this.restart(first);
      const items = written?.items.map(
        (it) => new Item(crate, it.entries, written.source, it.range, surroundings),
      );
      this.install(file, stage, items ?? []);
      if (file !== first) this.jobOf(file);
    }
  }

  private install(file: KnownFile, stage: Stage, items: readonly Item[]): void {
    if (!this.files.has(file) || (items.length === 0 && file.itemsOf(stage).length === 0)) return;
    file.update(stage, items);
    this.onUpdate(file);
  }

  /** A later build deletes these dumps, even if it cannot check their functions. So they are read while nothing else is asked. */
  private async keepItems(file: KnownFile, signal: AbortSignal): Promise<void> {
    for (const item of file.items) {
      await setImmediate();
      if (signal.aborted || !file.isOpen) return;
      item.with(() => undefined);
    }
  }

  /** The first hover in an `async fn` under `#[instrument]` would otherwise take 50 ms, and more during a build. */
  private async analyseAhead(file: KnownFile, signal: AbortSignal): Promise<void> {
    await pause(QUIET_MILLISECONDS, undefined, { ref: false });
    for (const item of file.itemsOf("main")) {
      await setImmediate();
      if (signal.aborted || !file.isOpen) return;
      if (item.entries.reduce((sum, { bytes = 0 }) => sum + bytes, 0) <= MOST_BYTES_AHEAD) item.milestones();
    }
  }

  private workspaceOf(file: KnownFile): Workspace {
    const { build } = this.settingsOf(file);
    const key = JSON.stringify(build);
    const onProgress = (doing: string): void => {
      if (this.running > 0) this.emit({ kind: "progress", doing });
    };
    const workspace = this.workspaces.get(key) ?? new Workspace({ ...build, onProgress });
    this.workspaces.set(key, workspace);
    return workspace;
  }
}

/** It does not look into them, which would have each one parsed while a hover waits. */
function outerFunctions(node: SyntaxNode): SyntaxNode[] {
  return node.type === "function_item" ? [node] : node.children.flatMap(outerFunctions);
}
