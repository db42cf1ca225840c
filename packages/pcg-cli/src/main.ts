import { constants } from "node:os";
import { BuildError, UncheckedBodyError } from "@pcg/rust-mir/toolchain";
import { CommanderError } from "commander";
import { EXIT, messageOf } from "./errors.js";
import { program } from "./program.js";

const interrupt = new AbortController();
let interruptedBy: NodeJS.Signals | undefined;

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => {
    // A second signal ends the program without waiting for it to tidy up.
    if (interruptedBy) process.exit(128 + constants.signals[signal]);
    interruptedBy = signal;
    interrupt.abort();
  });
}

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    const isClosed = error.code === "EPIPE";
    if (!isClosed && stream === process.stdout)
      process.stderr.write(`error: cannot write the output: ${error.message}\n`);
    if (isClosed && stream === process.stderr) return;
    interrupt.abort();
    process.exit(isClosed ? EXIT.ok : EXIT.couldNotRun);
  });
}

const args = process.argv.slice(2);
const split = args.includes("--") ? args.indexOf("--") : args.length;

try {
  const invocation = { rustcArgs: args.slice(split + 1), signal: interrupt.signal };
  await program(invocation).parseAsync(args.slice(0, split), { from: "user" });
} catch (error) {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.ok : EXIT.couldNotRun;
  if (error instanceof BuildError) {
    process.stderr.write(`${error.diagnostics.trimEnd()}\nerror: ${error.target} does not build\n`);
  } else if (error instanceof UncheckedBodyError) {
    process.stderr.write(`${error.diagnostics.trimEnd()}\nerror: ${error.message}\n`);
  } else if (!(error instanceof CommanderError) && !interruptedBy) {
    process.stderr.write(`error: ${messageOf(error)}\n`);
  }
}
if (interruptedBy) process.exitCode = 128 + constants.signals[interruptedBy];
