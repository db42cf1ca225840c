import type { Pcg, Phase } from "@pcg/pcg-core";
import { type Point, pointOfLine } from "@pcg/rust-mir";
import type { Crate } from "@pcg/rust-mir/toolchain";
import { targetsOf } from "../batch/targets.js";
import { choicesOf } from "../choices.js";
import { EXIT, UsageError } from "../errors.js";
import { findFunction } from "../functions.js";
import { loadCrates, loadPcg } from "../load.js";
import type { Flags, Invocation } from "../options.js";
import { showJson } from "../output/show-json.js";
import { panelsOf, type Selection, showText } from "../output/show-text.js";

export interface ShowFlags extends Flags {
  readonly function: string;
  readonly format: "text" | "json" | "dot" | "svg";
  readonly at?: string[];
  readonly phase?: Phase;
  readonly path?: string[];
  readonly temporaries?: boolean;
  readonly cleanup?: boolean;
}

export async function show(targets: string[], flags: ShowFlags, invocation: Invocation): Promise<number> {
  const crates: Crate[] = [];
  for (const target of targetsOf(targets, flags.list))
    crates.push(...(await loadCrates(target, flags, invocation)));
  const pcg = loadPcg(findFunction(crates, flags.function), flags);
  const format = flags.json ? "json" : flags.format;
  const selection: Selection = {
    points:
      flags.at?.flatMap((it) => pointsAt(pcg, it)) ??
      pcg.facts.cfg.points({ cleanup: flags.cleanup || format === "json" }),
    explicit: flags.at !== undefined,
    phase: flags.phase ?? (flags.at ? "prepareOperands" : "applyEffect"),
    choices: choicesOf(pcg, flags.path),
  };
  if (format === "text") process.stdout.write(showText(pcg, selection));
  else if (format === "json") process.stdout.write(`${JSON.stringify(showJson(pcg, selection))}\n`);
  else {
    const { toDot, toSvg } = await import("@pcg/pcg-viewer");
    const draw = format === "dot" ? toDot : toSvg;
    process.stdout.write(await draw(pcg, panelsOf(pcg, selection), { temporaries: flags.temporaries }));
  }
  return EXIT.ok;
}

/** `bb2[3]`, `bb2` for a block's first point, or a line for its first statement. */
function pointsAt(pcg: Pcg, at: string): Point[] {
  const { body } = pcg;
  if (/^\d+$/.test(at)) {
    const first = pointOfLine(body, +at);
    if (first === undefined) throw new UsageError(`${body.name} has no statement on line ${at}`);
    return [first];
  }
  const [, id, index = "0"] = /^bb(\d+)(?:\[(\d+)\])?$/.exec(at) ?? [];
  if (id === undefined)
    throw new UsageError(`--at takes a line, a block (bb2) or a point (bb2[3]), not ${at}`);
  if (!pcg.isReachable(+id) || +index > body.blocks[+id].statements.length) {
    throw new UsageError(`${body.name} has no reachable point ${at}`);
  }
  return [body.blocks[+id].start + +index];
}
