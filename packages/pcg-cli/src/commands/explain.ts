import { type BorrowConflict, Explainer } from "@pcg/pcg-explain";
import { EXIT } from "../errors.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { explainJson } from "../output/explain-json.js";
import { type Answer, explainText, isOnAskedLine } from "../output/explain-text.js";
import { locateLine } from "../position.js";

export async function explain(
  [position, texts]: [string, string[]],
  flags: Flags,
  invocation: Invocation,
): Promise<number> {
  const located = await locateLine(position, flags, invocation);
  const { bodies, pcg, asked } = located;
  const explainer = new Explainer(
    bodies.map(({ map }) => map),
    { borrowChecker: flags.borrowChecker, seconds: limitsOf(flags).seconds, graphs: [pcg] },
  );
  const rejections = bodies
    .flatMap(({ entry }) => entry.rejections ?? [])
    .sort((a, b) => a.span.line - b.span.line || a.span.column - b.span.column);
  // With a column, an error that ends before it is less likely to be the one that is meant.
  const rank = (conflict: BorrowConflict): number =>
    isOnAskedLine(located, conflict) ? Number(conflict.span.endColumn <= (asked.column ?? 0)) : 2;
  const answer: Answer = {
    located,
    isNamed: texts.length > 0,
    places:
      texts.length > 0
        ? texts.map((text) => explainer.explain(located, text))
        : explainer.explainVariables(located),
    rejections,
    conflicts: explainer.conflicts(rejections).sort((a, b) => rank(a) - rank(b)),
  };
  process.stdout.write(
    flags.json ? `${JSON.stringify(explainJson(answer), undefined, 2)}\n` : explainText(answer),
  );
  return rejections.length > 0 ? EXIT.failed : EXIT.ok;
}
