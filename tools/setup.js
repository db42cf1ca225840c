// Installs the dependencies if they are missing or stale, and builds what has changed.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);

function run(program, ...args) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (error) console.error(`error: cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 2);
}

function modified(path) {
  return statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  console.error("Installing the npm dependencies.");
  run("npm", "ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund");
}
run(process.execPath, fileURLToPath(new URL("tools/nx.js", root)), "run-many", "--target=build");
