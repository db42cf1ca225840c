// `npm run pack [-- FOLDER]` writes a tarball of each package. They install together.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";

const folder = resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "tarballs");
mkdirSync(folder, { recursive: true });
const args = [
  "pack",
  "--workspace=packages",
  "--ignore-scripts",
  "--loglevel=warn",
  `--pack-destination=${folder}`,
];
process.exit(spawnSync("npm", args, { cwd: new URL("..", import.meta.url), stdio: "inherit" }).status ?? 2);
