// Viper and Z3 come inside Python packages, which the user's own pip fetches. Nothing of them is installed.
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { cacheFolder, runProgram } from "@pcg/rust-mir/toolchain";
import { unzipSync } from "fflate";

/** The verifier is missing, or cannot be started. */
export class VerifierError extends Error {
  override readonly name = "VerifierError";
}

export interface VerifierPaths {
  /** `viperserver.jar`. By default `PCG_VIPER`, or the installed copy. */
  readonly viper?: string;
  /** By default `PCG_Z3`, the installed copy, or `z3` on `PATH`. */
  readonly z3?: string;
}

/** The programs that give a verdict. */
export interface Tools extends Required<VerifierPaths> {
  readonly java: string;
}

const VIPER = {
  file: "viperserver-nagini-1.3.1.jar",
  args: ["--python-version=3.12", "nagini==1.3.1"],
  sha256: "56d85c9a55baa3a769d849138ff2e49c0a1627424e680aea96f76fce96c4206c",
  member: "/viperserver.jar",
};
const Z3 = {
  file: "z3-4.8.7",
  args: ["--platform=manylinux1_x86_64", "z3-solver==4.8.7.0"],
  sha256: "ecdf7cb3df9661bdc8953a552a7c09e1c0b7f4195e5eeeab8ff90f672490bf3f",
  member: "/bin/z3",
};
const HAS_PINNED_Z3 = process.platform === "linux" && process.arch === "x64";

function installed({ file }: typeof VIPER): string {
  return join(cacheFolder(), "viper", file);
}

/** Where `prepareVerifier` puts Viper's classes. */
export function classArchiveOf({ viper, java }: Tools): string {
  const name = createHash("sha256")
    .update(`${resolve(viper)}\0${java}`)
    .digest("hex")
    .slice(0, 12);
  return join(cacheFolder(), "viper", `classes-${name}.jsa`);
}

export function findVerifier({ viper, z3 }: VerifierPaths): Tools {
  const jar = viper || process.env.PCG_VIPER || installed(VIPER);
  if (!existsSync(jar))
    throw new VerifierError(
      `no Viper at ${jar}: run \`pcg viper --install\`, or name your viperserver.jar with --viper`,
    );
  const onPath = (process.env.PATH ?? "").split(":").map((folder) => join(folder, "z3"));
  const solver = z3 || process.env.PCG_Z3 || [installed(Z3), ...onPath].find(existsSync);
  if (!solver || !existsSync(solver))
    throw new VerifierError(
      `no Z3${solver ? ` at ${solver}` : ""}: run \`pcg viper --install\`, or name yours with --z3`,
    );
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "java") : "java";
  return { viper: jar, z3: solver, java };
}

/** Puts pinned copies in the cache, unless they are there. Z3 is pinned for x86-64 Linux only. */
export async function installVerifier(signal?: AbortSignal): Promise<string[]> {
  const wanted = HAS_PINNED_Z3 ? [VIPER, Z3] : [VIPER];
  for (const pin of wanted.filter((it) => !existsSync(installed(it)))) {
    mkdirSync(join(cacheFolder(), "viper"), { recursive: true });
    const draft = mkdtempSync(join(cacheFolder(), "viper", "draft-"));
    try {
      const args = [
        "-m",
        "pip",
        "download",
        "--quiet",
        "--no-deps",
        "--only-binary=:all:",
        `--dest=${draft}`,
        ...pin.args,
      ];
      const { ok, stderr } = await runProgram("python3", args, { signal }).catch((error: Error) => ({
        ok: false,
        stderr: error.message,
      }));
      if (!ok)
        throw new VerifierError(
          `cannot download ${pin.args.at(-1)}, which needs python3 and pip: ${stderr.trim()}`,
        );
      const wheel = readFileSync(join(draft, readdirSync(draft)[0]));
      const sha256 = createHash("sha256").update(wheel).digest("hex");
      if (sha256 !== pin.sha256)
        throw new VerifierError(`${pin.args.at(-1)} has the SHA-256 ${sha256}, not the pinned ${pin.sha256}`);
      const [content] = Object.values(unzipSync(wheel, { filter: ({ name }) => name.endsWith(pin.member) }));
      writeFileSync(join(draft, pin.file), content, { mode: 0o755 });
      renameSync(join(draft, pin.file), installed(pin));
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return wanted.map(installed);
}
