// Cargo runs this in place of rustc. It dumps the crates of the selected packages, and passes on the rest.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { allowingUnstable, type Compilation } from "../programs/compilation.js";
import { digestOfVariable, report, type WrapperOrders } from "./wrapping.js";

/** These would keep the compiler out of pcg's reach, and cannot store its dumps. */
const COMPILER_CACHES = /^(?:sccache|cachepot|buildcache|kache)$/;

const orders = JSON.parse(process.env.PCG_DUMP ?? "") as WrapperOrders;
const { outer, inner } = orders.wrappers;
const given = process.argv.slice(2);
// Node does not pass on the pipes of cargo's job server, and rustc would warn of that.
for (const name of ["CARGO_MAKEFLAGS", "MAKEFLAGS", "MFLAGS"]) delete process.env[name];

// Only this process does without them, not the user's macros and wrappers.
if (process.env.PCG_CERTIFICATES) process.env.NODE_EXTRA_CA_CERTS = process.env.PCG_CERTIFICATES;

/** In the outer wrapper's place, cargo itself has put the inner one before rustc. */
const commandLength = outer && inner && given[0] === inner ? 2 : 1;
const wrapper = outer || inner;
const command = [...(wrapper ? [wrapper] : []), ...given.slice(0, commandLength)];
// Cargo puts the arguments in a file if they are too long for the system.
const args = given
  .slice(commandLength)
  .flatMap((arg) => (arg.startsWith("@") ? readFileSync(arg.slice(1), "utf8").trimEnd().split("\n") : arg));

function optionValue(flag: string): string | undefined {
  return args.includes(flag) ? args[args.indexOf(flag) + 1] : undefined;
}

function compilationOf(crate: string): Compilation {
  const inherited = new Set(orders.inherited);
  const env: Record<string, string> = {};
  for (const [name, value = ""] of Object.entries(process.env))
    if (
      !/^(?:PCG_DUMP|PCG_CERTIFICATES|PATH|RUSTC_(?:WORKSPACE_)?WRAPPER|__CARGO_TEST.*)$/.test(name) &&
      !inherited.has(digestOfVariable(name, value))
    )
      env[name] = value;
  const isIncremental = (i: number): boolean => args[i] === "-C" && args[i + 1]?.startsWith("incremental=");
  const own = args.filter((_, i) => !isIncremental(i) && !isIncremental(i - 1));
  const [program, ...rest] = command.filter((it) => !COMPILER_CACHES.test(basename(it)));
  return {
    program,
    args: [...rest, ...own, "--cap-lints=allow", ...orders.rustcArgs],
    cwd: process.cwd(),
    env: { ...env, ...allowingUnstable(crate) },
    rustc: command[command.length - 1],
    identity: orders.identity,
    crate,
    source: args[args.findIndex((arg) => arg.startsWith("--edition")) + 1],
  };
}

async function main(): Promise<number> {
  const crate = optionValue("--crate-name");
  const output = optionValue("--out-dir");
  const suffix = args.find((arg) => arg.startsWith("extra-filename="))?.split("=")[1];
  const isSelected =
    process.env.CARGO_PRIMARY_PACKAGE !== undefined && args.includes("--emit=dep-info,metadata");
  if (!isSelected || crate === undefined || output === undefined || suffix === undefined) {
    // Cargo's own time limit, and its process group, hold for this too.
    const { status, error } = spawnSync(command[0], [...command.slice(1), ...given.slice(commandLength)], {
      stdio: "inherit",
    });
    if (error) throw error;
    return status ?? 1;
  }
  const [{ buildUnit }, { stayInProcessGroup }] = await Promise.all([
    import("../dumps/build-unit.js"),
    import("../programs/run.js"),
  ]);
  stayInProcessGroup();
  // Optimising costs a third of this process's time, and pays only on a huge crate. Later versions lack the flag.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=2000000");
  const home = join(orders.dumps, crate + suffix);
  const { ok, stderr, unit } = await buildUnit({
    home,
    compilation: compilationOf(crate),
    settings: orders.settings,
    tolerance: orders.tolerance,
    incremental: orders.incremental,
    depInfo: join(output, `${crate}${suffix}.d`),
    onEarlyBodies: orders.reportsEarlyBodies
      ? (folder, bodies) => report(orders, { kind: "early", folder, bodies })
      : undefined,
  });
  process.stderr.write(stderr);
  if (!ok) report(orders, { kind: "failed", home: unit && home });
  return ok ? 0 : 1;
}

main().then(
  (status) => {
    process.exitCode = status;
  },
  (error: Error) => {
    process.stderr.write(`error: cannot dump the crate: ${error.message}\n`);
    process.exitCode = 1;
  },
);
