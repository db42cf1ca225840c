// Checks the reports in tools/api. `--write` records additions; a change that keeps old clients working needs `--compatible` too.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { apiReports, breakingLines } from "./api-report.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
mkdirSync(join(root, "tools/api"), { recursive: true });
for (const [name, report] of apiReports(root)) {
  const path = join(root, "tools/api", `${name}.txt`);
  const committed = existsSync(path) ? readFileSync(path, "utf8") : "";
  if (report === committed) continue;
  const breaking =
    committed && !process.argv.includes("--compatible") ? breakingLines(committed, report) : [];
  if (breaking.length === 0 && process.argv.includes("--write")) writeFileSync(path, report);
  else {
    const lines = breaking.map((line) => `\n  ${line}`).join("");
    console.error(
      `error: the API of ${name} ${lines ? `has changed in a way that can break a client:${lines}` : "has grown: record it with `npm run api`"}`,
    );
    process.exitCode = 1;
  }
}
