import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** A digest of pcg's own code, so that no result of another build is taken from the cache. */
export function codeVersion(): string {
  const manifest = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
    dependencies: Record<string, string>;
  };
  const own = Object.keys(manifest.dependencies).filter((name) => name.startsWith("@pcg/"));
  const hash = createHash("sha256");
  for (const entry of [import.meta.resolve("../main.js"), ...own.map((name) => import.meta.resolve(name))]) {
    const folder = dirname(fileURLToPath(entry));
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((it) =>
      it.endsWith(".js"),
    );
    for (const file of files.sort()) hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest("hex");
}
