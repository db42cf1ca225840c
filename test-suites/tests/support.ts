import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { analyse } from "@pcg/pcg-core";
import { pointOfLine, readPlace } from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";
import { vi } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(ROOT, "packages/pcg-cli/bin/pcg.js");
export const CARGO = process.env.RUSTC ? join(process.env.RUSTC, "../cargo") : "cargo";

export function suite(path) {
  return join(ROOT, "test-suites", path);
}

export function folderWith(files) {
  const folder = mkdtempSync(join(process.env.PCG_TEST_SCRATCH, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function fileWith(source, name = "lib.rs") {
  return join(folderWith({ [name]: source }), name);
}

export function run(program, args, { env, ...options } = {}) {
  return new Promise((resolve) => {
    const settings = { maxBuffer: 1 << 28, env: { ...process.env, ...env }, ...options };
    execFile(program, args, settings, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

export function pcg(args, options) {
  return run(process.execPath, [BIN, ...args], options);
}

export async function pcgJson(args, options) {
  const { stdout, stderr, status } = await pcg([...args, "--json"], options);
  if (!stdout) throw new Error(`pcg ended with ${status}: ${stderr}`);
  return { ...JSON.parse(stdout), status };
}

/** Every body of a file, analysed. */
export async function load(file, options = {}) {
  const [crate] = await dump(file, options);
  const lines = readFileSync(file, "utf8").split("\n");
  const all = crate.bodies.map((entry) => analyse(crate.body(entry), options));
  const named = (name) => {
    const found = all.find(({ body }) => body.name === name);
    if (!found) throw new Error(`no body ${name} among ${all.map(({ body }) => body.name)}`);
    return found;
  };
  /** The moment before a line, in the innermost body with a statement there. */
  const atLine = (line, candidates = all) => {
    const [graph] = candidates
      .filter(({ body }) => pointOfLine(body, line) !== undefined)
      .sort((a, b) => b.body.id.length - a.body.id.length);
    const point = pointOfLine(graph.body, line);
    const state = graph.stateAt(point);
    const place = (text) => readPlace(graph.body, point, text);
    const capabilities = (...places) => places.map((it) => state.capability(place(it))).join(" ");
    return { pcg: graph, point, state, place, capabilities, edges: (on = state) => edgesOf(graph, on) };
  };
  /** The moment before the first line of a function that has this text. */
  const before = (name, text) => {
    const start = named(name).body.locals[0].span.line - 1;
    return atLine(lines.findIndex((line, i) => i >= start && line.includes(text)) + 1, [named(name)]);
  };
  return { crate, all, lines, named, atLine, before };
}

/** Without the numbers that differ between compilers: of regions, temporaries and points. */
export function plain(text) {
  return text
    .replace(/'\?\d+/g, "")
    .replace(/(call|loop) at bb\d+\[\d+\]/g, "$1")
    .replace(/ at bb\d+\[\d+\](\.\d+)?/g, " at l")
    .replace(/\b_[1-9]\d*\b/g, "_");
}

export function edgesOf(graph, state) {
  return state
    .edges()
    .map(({ edge }) => plain(graph.printer.edge(edge)))
    .sort();
}

/** Whether a chain of edges leads from one node to another. */
export function leadsTo(graph, state, from, to) {
  const name = (node) => plain(graph.printer.node(node));
  const reached = new Set(state.nodes().filter((node) => name(node) === from));
  for (const node of reached) {
    for (const { edge } of state.edgesFrom(node)) for (const target of edge.targets) reached.add(target);
  }
  return [...reached].some((node) => name(node) === to);
}

/** Starts pcg, and lets a test watch it and signal it. */
export function start(args, { env, ...options } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env: { ...process.env, ...env }, ...options });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
}

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 240_000, interval: 50 });
}

/** The command lines of the running processes that mention a text. */
export function processesIn(text) {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "args="], { encoding: "utf8" }).split("\n");
  return lines.filter((line) => line.includes(text));
}

export function manifest(name, rest = "", edition = "2021") {
  return `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "${edition}"\n${rest}\n`;
}

/** Every file below a folder, with its content. */
export function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((it) => statSync(join(folder, it)).isFile());
  return Object.fromEntries(files.map((it) => [it, readFileSync(join(folder, it), "latin1")]));
}

/** The real compiler between two shell commands. `after` runs if it has dumped, with the folder in `$dumps`. */
export function wrappedRustc({ before = "", after = "" }) {
  const script = `#!/bin/sh
${before}
${process.env.RUSTC ?? "rustc"} "$@" || exit
for arg; do case $arg in -Zdump-mir-dir=*) dumps=\${arg#*=}; ${after || ":"};; esac; done
`;
  const folder = folderWith({ "bin/rustc": script, "lib/empty": "" });
  chmodSync(join(folder, "bin/rustc"), 0o755);
  return join(folder, "bin/rustc");
}
