// Runs Nx without its daemon or its interactive screen, so that nothing outlives the command.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const manifest = createRequire(import.meta.url).resolve("nx/package.json");
const nx = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.nx);
const { status } = spawnSync(process.execPath, [nx, ...process.argv.slice(2)], {
  // Standard output is kept for the results of what runs after a build.
  stdio: ["ignore", 2, 2],
  env: { ...process.env, NX_DAEMON: "false", NX_TUI: "false", NX_ISOLATE_PLUGINS: "false" },
});
process.exit(status ?? 1);
