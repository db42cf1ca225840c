import { readdirSync } from "node:fs";
import { fileWith, suite } from "./support.js";

/** The Rust files that test the graph, as paths below `test-suites`. */
export const GRAPH_FILES = ["cases", "graphs", "paper"].flatMap((folder) =>
  readdirSync(suite(folder)).map((it) => `${folder}/${it}`),
);

/** One library with each of those files as a module. */
export function allGraphFiles() {
  const modules = GRAPH_FILES.map(
    (file) => `#[path = ${JSON.stringify(suite(file))}] pub mod ${file.replace(/\W/g, "_")};\n`,
  );
  return fileWith(modules.join(""));
}
