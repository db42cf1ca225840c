import type { Pcg } from "@pcg/pcg-core";
import { type Explanation, explain as explainPlace, firstConflict } from "@pcg/pcg-viewer";
import { type Point, readPlaceAt } from "@pcg/rust-mir";
import { EXIT } from "../errors.js";
import type { Flags, Invocation } from "../options.js";
import { Excerpts } from "../output/excerpts.js";
import { locateLine, substitutionNote } from "../position.js";

export async function explain(
  [position, texts]: [string, string[]],
  flags: Flags,
  invocation: Invocation,
): Promise<number> {
  const located = await locateLine(position, flags, invocation);
  const { pcg, point, line, lines, file, entry, map } = located;
  const { printer } = pcg;
  const own = map.file;
  const asked =
    texts.length > 0
      ? texts.map((text) => ({ text, place: readPlaceAt(located, text) }))
      : map.variablesAt(point, located.position).map(({ name, place }) => ({ text: name, place }));
  const conflict = entry.rejections && firstConflict(pcg);
  const isPastConflict = conflict !== undefined && comesAfter(pcg, point, conflict.point);
  const places = isPastConflict
    ? []
    : asked.map(({ text, place }) => ({ text, ...explainPlace(pcg, point, place) }));
  const status = entry.rejections ? EXIT.failed : EXIT.ok;
  if (flags.json) {
    const reasonsOf = ({ reasons }: Explanation): object[] =>
      reasons.map((it) => ({ ...it, steps: it.steps.map((step) => ({ ...step, span: step.span ?? null })) }));
    const json = {
      ...{ format: "pcg-explain", version: 1, function: map.name, file, line },
      places: places.map((it) => ({ place: it.text, capability: it.capability, reasons: reasonsOf(it) })),
      rejections:
        entry.rejections?.map(({ code, message, span }) => ({ code: code ?? null, message, span })) ?? [],
      conflict: conflict
        ? {
            place: printer.names.place(conflict.place),
            needs: conflict.needs,
            has: conflict.has,
            span: conflict.span ?? null,
            reasons: reasonsOf(conflict.explanation),
          }
        : null,
    };
    process.stdout.write(`${JSON.stringify(json, undefined, 2)}\n`);
    return status;
  }
  const excerpts = new Excerpts(file, own, lines);
  const output = [`In \`${map.name}\`, just before ${file}:${line}:\n`];
  const note = substitutionNote(located);
  if (note) output.unshift(note);
  for (const it of places)
    output.push(
      excerpts.story(`\`${it.text}\` is ${it.capability}: it ${it.summary}`, it.reasons, {
        line,
        message: "asked here",
      }),
    );
  if (isPastConflict) output.push("The graphs end before that line, at an error.\n");
  else if (places.length === 0) output.push("No variable is in scope.\n");
  for (const { code, message, span } of entry.rejections ?? [])
    output.push(`rustc rejects this function: ${code ? `[${code}] ` : ""}${message} (line ${span.line})\n`);
  if (conflict)
    output.push(
      excerpts.story(`error: ${conflict.message}`, conflict.explanation.reasons, {
        line: conflict.span?.line ?? line,
        span: conflict.span,
        message: `needs ${conflict.needs} here`,
      }),
    );
  process.stdout.write(output.join("\n"));
  return status;
}

/** Whether every path to a point passes another. */
function comesAfter({ facts }: Pcg, point: Point, barrier: Point): boolean {
  const reached = new Set([0]);
  for (const at of reached) if (at !== barrier) for (const next of facts.cfg.next(at)) reached.add(next);
  return !reached.has(point);
}
