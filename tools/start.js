// `npm start`: pcg with the arguments after `--`, or else a tour of the example.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);
const bin = fileURLToPath(new URL("packages/pcg-cli/bin/pcg.js", root));

function pcg(args, options) {
  const { status, stdout } = spawnSync(process.execPath, [bin, ...args], { stdio: "inherit", ...options });
  if (status !== 0) process.exit(status ?? 2);
  return stdout;
}

function demonstrate(line, options) {
  console.log(`\n$ pcg ${line}`);
  return pcg(line.split(" "), { cwd: root, ...options });
}

const args = process.argv.slice(2);
if (args.length > 0) {
  // npm runs scripts at the root, but paths are meant from where the user is.
  const { stdout } = spawnSync(process.execPath, [bin, "--help"], { encoding: "utf8" });
  const isCommand =
    args[0].startsWith("-") || new RegExp(`^ {2}${args[0].replace(/\W/g, "\\$&")} `, "m").test(stdout);
  pcg(isCommand ? args : ["analyze", ...args], { cwd: process.env.INIT_CWD });
} else {
  const show = "show examples/larger.rs --function reset_larger --at 12";
  demonstrate("analyze examples/larger.rs --check");
  demonstrate(show);
  const drawing = demonstrate(`${show} --format svg`, { stdio: ["ignore", "pipe", "inherit"] });
  writeFileSync(new URL("example.svg", root), drawing);
  console.log("The drawing is in example.svg.");
}
