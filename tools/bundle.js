// `node tools/bundle.js ENTRY... [--program=FILE]...`, in a package that tsc has built, replaces each entry in `dist` by a bundle.
// Node takes a millisecond to find and load a module, which every run of pcg and each of its threads would pay 150 times.
import { readdirSync, rmSync } from "node:fs";
import { parseArgs } from "node:util";
import { buildSync } from "esbuild";

const CHUNK = /^chunk-.*\.bundle\.js$/;

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { program: { type: "string", multiple: true, default: [] } },
});
const common = {
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  charset: "utf8",
  logLevel: "warning",
};

for (const file of readdirSync("dist")) if (CHUNK.test(file)) rmSync(`dist/${file}`);
// What entries share, or import on demand, goes in chunks, so each module still exists once.
buildSync({
  ...common,
  entryPoints: positionals,
  format: "esm",
  splitting: true,
  outbase: "src",
  chunkNames: "chunk-[hash].bundle",
});
// A program of its own is CommonJS, which Node starts in half the time.
buildSync({
  ...common,
  entryPoints: values.program,
  format: "cjs",
  entryNames: "[name].bundle",
  outExtension: { ".js": ".cjs" },
  banner: { js: '"use strict";\nconst bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
  define: { "import.meta.url": "bundleUrl" },
  logOverride: { "empty-import-meta": "error" },
});
