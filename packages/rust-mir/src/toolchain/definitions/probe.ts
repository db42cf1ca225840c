// A probe is a small crate that is written to be asked about, not to compile. rustc goes on after an
// error, so its errors and dumps answer many questions in one run, even about private items.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { replaceImportedPaths } from "../../definitions/imported-path.js";
import { guard } from "../programs/guard.js";
import type { Finished } from "../programs/run.js";

/** Items of Rust, each on a line of its own. A function whose name starts with `dumped` is dumped. */
export interface Request {
  /** rustc prints THIR only for a crate without errors. */
  readonly wants: "diagnostics" | "thir";
  readonly items: readonly string[];
}

export interface ProbeError {
  readonly code: string;
  readonly message: string;
  readonly unmetBounds: readonly UnmetBound[];
}

export interface UnmetBound {
  readonly type: string;
  readonly trait: string;
}

export interface Outcome {
  /** For each item. */
  readonly errors: readonly (readonly ProbeError[])[];
  /** By the function's name. */
  readonly dumps: ReadonlyMap<string, string>;
  readonly thir: string;
}

export interface ProbeCompiler {
  readonly linksStd: boolean;
  run(source: string, args: readonly string[]): Finished;
}

interface Diagnostic {
  readonly level: string;
  readonly message: string;
  readonly code: { readonly code: string } | null;
  readonly spans: readonly {
    readonly line_start: number;
    readonly is_primary: boolean;
    readonly label: string | null;
    readonly suggested_replacement: string | null;
  }[];
  readonly children: readonly Diagnostic[];
}

const DECLARATIONS = [
  "extern crate alloc;",
  "pub auto trait HoldsNoCell {} impl<T: ?Sized> !HoldsNoCell for core::cell::UnsafeCell<T> {}",
  "pub auto trait HoldsNoRawPointer {} impl<T: ?Sized> !HoldsNoRawPointer for *const T {}",
  "impl<T: ?Sized> !HoldsNoRawPointer for *mut T {}",
].join(" ");
/** Its error shows that rustc got to the end. Without it, an item without errors proves nothing. */
const SENTINEL = "mod last { fn sentinel() { fn is<T: Copy>() {} is::<&mut u8>(); } }";
const DUMP_FLAGS = ["-Zdump-mir=nll&dumped", "-Zverbose-internals", "-Zdump-mir-exclude-pass-number"];
/** Privacy, stability and lifetimes, none of which changes what a path means. */
const HARMLESS = new Set(["E0603", "E0658", "E0451", "E0509", "E0309", "E0310", "E0478", "E0491"]);

const NOT_IMPLEMENTED = /trait `(.+?)` is not implemented for `(.+?)`/g;
const NOT_SATISFIED = /^the trait bound `(.+?): (.+?)` is not satisfied/;
const RESTRICTING =
  /^consider (?:further )?restricting (?:type parameter `(\w+)`|the associated type|this bound)/;
/** `: Iterator`, ` + Iterator` or `, T::Item: Copy`. */
const SUGGESTED_BOUND = /^(?:,| where)? ?(?:(.*?):|\+) (.+?),?$/;

/** The outcome of each request, or `undefined` for one that keeps rustc from finishing. */
export function runProbe(compiler: ProbeCompiler, requests: readonly Request[]): (Outcome | undefined)[] {
  const { finished, outcomes } = runOnce(compiler, requests);
  if (finished) return outcomes;
  if (requests.length === 1) return [undefined];
  // Those with errors may have stopped it. Otherwise only halving finds the one that did.
  const suspects = outcomes.map((outcome) => outcome.errors.some((errors) => errors.some(mayBeFatal)));
  const isTelling = suspects.includes(true) && suspects.includes(false);
  const inFirst = isTelling ? suspects : requests.map((_, i) => i < requests.length / 2);
  const [first, second] = [true, false].map((side) =>
    runProbe(
      compiler,
      requests.filter((_, i) => inFirst[i] === side),
    ),
  );
  return inFirst.map((side) => (side ? first : second).shift());
}

function mayBeFatal({ code }: ProbeError): boolean {
  return !["E0277", "E0004", "E0027", "E0283", "E0574"].includes(code);
}

function runOnce(
  compiler: ProbeCompiler,
  requests: readonly Request[],
): { finished: boolean; outcomes: Outcome[] } {
  const wantsThir = requests[0].wants === "thir";
  const attributes = `#![feature(auto_traits, negative_impls)] ${compiler.linksStd ? "" : "#![no_std]"}`;
  const lines = [`${attributes} ${DECLARATIONS}`];
  const firstLines = requests.map(({ items }, index) => {
    lines.push(`pub mod request${index} {`, ...items.map(withImports), "}");
    return lines.length - items.length;
  });
  const sentinelLine = wantsThir ? undefined : lines.push(SENTINEL);
  const folder = mkdtempSync(join(tmpdir(), "pcg-probe-"));
  const release = guard({ scratch: folder });
  try {
    const [file, source] = [join(folder, "probe.rs"), lines.join("\n")];
    writeFileSync(file, source);
    const { ok, stdout, stderr } = compiler.run(source, [
      file,
      ...["--edition=2021", "--crate-type=lib", "--crate-name=pcg_probe", "--cap-lints=allow"],
      ...["--error-format=json", "--diagnostic-width=100000", "-Ztrim-diagnostic-paths=no"],
      ...(wantsThir
        ? ["-Zunpretty=thir-tree"]
        : ["--emit=metadata", `--out-dir=${folder}`, `-Zdump-mir-dir=${folder}`, ...DUMP_FLAGS]),
    ]);
    const errors = errorsByLine(stderr, wantsThir);
    const trees = stdout.split(/^(?=DefId\()/m);
    const outcomes = requests.map(({ items }, index) => ({
      errors: items.map((_, offset) => errors.get(firstLines[index] + offset) ?? []),
      dumps: readDumps(items, (name) => join(folder, `pcg_probe.request${index}-${name}.nll.0.mir`)),
      thir: trees
        .filter((tree) => tree.slice(0, tree.indexOf("\n")).includes(`::request${index}::`))
        .join(""),
    }));
    const crashed = stderr.includes("internal compiler error") || stderr.includes("unexpectedly panicked");
    return { finished: sentinelLine === undefined ? ok : errors.has(sentinelLine) && !crashed, outcomes };
  } finally {
    rmSync(folder, { recursive: true, force: true });
    release();
  }
}

let importCount = 0;

/** Gives each name that comes from one of several imports a module in which rustc finds it. */
function withImports(item: string): string {
  const modules: string[] = [];
  const rewritten = replaceImportedPaths(item, (imports, name) => {
    const module = `imports${importCount++}`;
    const uses = imports.map((path) => `pub use ${path.replace(/^imports\d/, "super::$&")};`);
    modules.push(`mod ${module} { ${uses.join(" ")} pub use ${name} as It; }`);
    return `${module}::It`;
  });
  return [...modules, rewritten].join(" ");
}

function readDumps(items: readonly string[], pathOf: (name: string) => string): Map<string, string> {
  const names = items.flatMap((item) => /\bfn (dumped\w*)/.exec(item)?.[1] ?? []);
  return new Map(
    names
      .filter((name) => existsSync(pathOf(name)))
      .map((name) => [name, readFileSync(pathOf(name), "utf8")]),
  );
}

function errorsByLine(stderr: string, keepsHarmless: boolean): Map<number, ProbeError[]> {
  const errors = new Map<number, ProbeError[]>();
  for (const json of stderr.split("\n").filter((line) => line.startsWith("{"))) {
    const diagnostic = JSON.parse(json) as Diagnostic;
    const line = diagnostic.spans?.find((span) => span.is_primary)?.line_start;
    const code = diagnostic.code?.code ?? "";
    if (diagnostic.level !== "error" || line === undefined || (HARMLESS.has(code) && !keepsHarmless))
      continue;
    errors.set(line, [
      ...(errors.get(line) ?? []),
      { code, message: diagnostic.message, unmetBounds: unmetBoundsIn(diagnostic) },
    ]);
  }
  return errors;
}

/** rustc states an unmet bound in one of three ways, depending on the trait and on what it can suggest. */
function unmetBoundsIn({ message, spans, children }: Diagnostic): UnmetBound[] {
  const text = [message, ...spans.map((span) => span.label ?? "")].join("\n").replace(/\/#\d+/g, "");
  const bounds = [...text.matchAll(NOT_IMPLEMENTED)].map(([, trait, type]) => ({ type, trait }));
  const stated = NOT_SATISFIED.exec(text);
  if (stated) bounds.push({ type: stated[1], trait: stated[2] });
  const restricting = RESTRICTING.exec(message);
  const suggestion = spans[0]?.suggested_replacement?.replace(/\/#\d+/g, "") ?? "";
  const suggested = restricting && SUGGESTED_BOUND.exec(suggestion);
  if (suggested) bounds.push({ type: suggested[1] || (restricting[1] ?? ""), trait: suggested[2] });
  return [...bounds, ...children.flatMap(unmetBoundsIn)];
}
