// `node tools/bundle.js ENTRY...`, in a package that tsc has built, replaces each entry in `dist` by a bundle.
// Node takes a millisecond to find and load a module, which every run of pcg and each of its threads would pay 150 times.
// What entries share, or import on demand, goes in chunks, so each module still exists once.
import { readdirSync, rmSync } from "node:fs";
import { buildSync } from "esbuild";

const CHUNK = /^chunk-.*\.bundle\.js$/;

for (const file of readdirSync("dist")) if (CHUNK.test(file)) rmSync(`dist/${file}`);
buildSync({
  entryPoints: process.argv.slice(2),
  outbase: "src",
  outdir: "dist",
  chunkNames: "chunk-[hash].bundle",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  charset: "utf8",
  logLevel: "warning",
});
