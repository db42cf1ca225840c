// A report of flows in SARIF 2.1.0, which code scanning services and editors read.
import { isAbsolute, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { describeApproximation } from "../lower/operation.js";
import type { FlowReport, FlowStep } from "./flows.js";

const RULE = "information-flow";
const ROOT = "SRCROOT";

/**
 * Files below `root` are named relative to it, as a service needs them to be in the repository.
 *
 * @example
 * const report = await findFlows([crate], { sources: ["env::var"], sinks: ["Command::new"] });
 * writeFileSync("flows.sarif", JSON.stringify(toSarif(report, process.cwd())));
 */
export function toSarif({ flows, approximated }: FlowReport, root: string): object {
  const artifactOf = (file: string): object => {
    const path = relative(root, file);
    if (path.startsWith(`..${sep}`) || isAbsolute(path)) return { uri: pathToFileURL(file).href };
    return { uri: path.split(sep).map(encodeURIComponent).join("/"), uriBaseId: ROOT };
  };
  const locationOf = (step: FlowStep, text?: string): object => ({
    physicalLocation: {
      artifactLocation: artifactOf(step.file),
      region: {
        startLine: step.line,
        startColumn: step.column,
        endLine: step.endLine,
        endColumn: step.endColumn,
      },
    },
    logicalLocations: [{ fullyQualifiedName: step.function, kind: "function" }],
    ...(text !== undefined && { message: message(text) }),
  });
  const results = flows.map(({ source, sink, path }) => {
    const textAt = (step: FlowStep, i: number): string =>
      i === 0
        ? `source: ${source.callee}`
        : i === path.length - 1
          ? `sink: ${sink.callee}`
          : `in ${step.function}`;
    return {
      ruleId: RULE,
      level: "error",
      message: message(`A value from ${source.callee} reaches ${sink.callee}.`),
      locations: [locationOf(sink)],
      relatedLocations: [{ id: 1, ...locationOf(source, `source: ${source.callee}`) }],
      codeFlows: [
        {
          threadFlows: [
            { locations: path.map((step, i) => ({ location: locationOf(step, textAt(step, i)) })) },
          ],
        },
      ],
    };
  });
  const notifications = approximated.map((it) => ({
    level: it.reason === "unreadable" ? "warning" : "note",
    message: message(describeApproximation(it)),
    locations: [locationOf(it)],
  }));
  const rule = {
    id: RULE,
    shortDescription: { text: "A value from a source reaches an argument of a sink." },
  };
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "pcg", rules: [rule] } },
        originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(`${root}${sep}`).href } },
        columnKind: "unicodeCodePoints",
        invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
        results,
      },
    ],
  };
}

/** In SARIF's messages, brackets start a link and braces a placeholder. */
function message(text: string): { text: string } {
  return { text: text.replace(/[[\]\\]/g, "\\$&").replace(/[{}]/g, "$&$&") };
}
