import { cacheFolder, cacheSize, clearCache } from "@pcg/rust-mir/toolchain";
import { EXIT } from "../errors.js";

export function cache({ clear }: { clear?: boolean }): number {
  if (clear) clearCache();
  const { bytes, limit } = cacheSize();
  process.stdout.write(`${cacheFolder()}: ${(bytes / 1e9).toFixed(2)} GB of ${limit / 1e9} GB\n`);
  return EXIT.ok;
}
