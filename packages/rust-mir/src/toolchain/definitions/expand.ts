// Has rustc print the crate after `cfg` and macros, in the very configuration that it is compiled in.
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { run } from "../programs/run.js";

/** Nothing may be written, and cargo must hear of no artifact. */
const OUTPUT_OPTIONS = ["--emit", "--out-dir", "-o", "--json", "--error-format"];

/** The values of an option, given as `--name value`, `--name=value`, `-X value` or `-Xvalue`. */
export function optionValues(args: readonly string[], option: string): string[] {
  const prefix = option.startsWith("--") ? `${option}=` : option;
  return args.flatMap((arg, i) =>
    arg === option ? [args[i + 1]] : arg.startsWith(prefix) ? [arg.slice(prefix.length)] : [],
  );
}

/** Empty if rustc cannot parse the crate. After other errors it still prints all of it. */
export async function expand(compilation: Compilation, signal: AbortSignal | undefined): Promise<string> {
  const { program, cwd, env, crate } = compilation;
  const args = compilation.args.filter(
    (arg, i, all) =>
      !OUTPUT_OPTIONS.some(
        (option) => arg === option || all[i - 1] === option || arg.startsWith(`${option}=`),
      ),
  );
  const flags = ["-Zunpretty=expanded,identified", "--error-format=short"];
  const { status, stdout, stderr } = await run(program, [...args, ...flags], { cwd, env, signal });
  if (status !== 0 && status !== 1)
    throw new ToolchainError(`rustc could not expand ${crate}: ${stderr.trim()}`);
  return stdout;
}
