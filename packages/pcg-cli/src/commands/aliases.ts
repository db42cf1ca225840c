import { aliasesAt, describeAlias, describeAliasInSource } from "@pcg/flowistry-alias";
import { readPlaceAt } from "@pcg/rust-mir";
import { choicesOf } from "../choices.js";
import { EXIT } from "../errors.js";
import type { Flags, Invocation } from "../options.js";
import { printable } from "../output/terminal.js";
import { locateLine, substitutionNote } from "../position.js";

export async function aliases(
  [position, text]: [string, string],
  flags: Flags & { path?: string[] },
  invocation: Invocation,
): Promise<number> {
  const located = await locateLine(position, flags, invocation);
  const { pcg, point, map } = located;
  const note = substitutionNote(located);
  if (note) process.stderr.write(`${note}\n`);
  const { names } = pcg.printer;
  const place = readPlaceAt(located, text);
  const named = new Set([0, ...map.variables.map((it) => it.place.local)]);
  // A temporary is worth naming only where it is the memory itself.
  const found = aliasesAt(pcg, point, choicesOf(pcg, flags.path))
    .may(place)
    .filter((it) => it.kind !== "place" || it.place === place || it.place.owned || named.has(it.place.local));
  if (flags.json) {
    const list = found.map((it) => ({
      place:
        it.kind === "place" || (it.kind === "remote" && it.region === undefined)
          ? names.place(it.place)
          : describeAlias(pcg, { ...it, part: false }),
      definite: it.definite,
      kind: it.kind,
      part: it.part,
      text: describeAliasInSource(map, it),
    }));
    const json = {
      format: "pcg-aliases",
      version: 1,
      function: pcg.body.name,
      place: names.place(place),
      aliases: list,
    };
    process.stdout.write(`${JSON.stringify(json, undefined, 2)}\n`);
  } else {
    const lines = found.map(
      (it) => `${it.definite ? "must" : "may "}  ${printable(describeAliasInSource(map, it))}\n`,
    );
    process.stdout.write([...new Set(lines)].join(""));
  }
  return EXIT.ok;
}
