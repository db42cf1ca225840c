// rustc's THIR states what the dump of MIR hides, so it judges what pcg makes of the dump.

/** The text of each body, by its id. `thir` is the output of `-Zunpretty=thir-flat`. */
export function thirBodies(thir) {
  const bodies = thir.split(/^(?=DefId\()/m);
  return new Map(bodies.map((text) => [/\]::(.*)\):/.exec(text)?.[1].replaceAll("::", "-"), text]));
}

function spanText({ file, line, column, endLine, endColumn }) {
  return `${file}:${line}:${column}: ${endLine}:${endColumn}`;
}

/**
 * Compares the two-phase borrows at each span. THIR also has those of unreachable code, so where it has
 * more borrows than MIR, the missing ones may be of either kind.
 */
export function compareTwoPhase(body, facts, thir) {
  const counts = new Map();
  const at = (span) => counts.get(span) ?? counts.set(span, { stated: [0, 0], found: [0, 0] }).get(span);
  for (const [, kind, span] of thir.matchAll(
    /borrow_kind: Mut \{\s*kind: (\w+),[\s\S]*?\n {12}span: (.*) \(#/g,
  )) {
    at(span).stated[Number(kind === "TwoPhaseBorrow")]++;
  }
  const loans = new Map(facts.loans.map((loan) => [loan.point, loan]));
  for (const { start, statements } of body.blocks) {
    statements.forEach(({ rvalue, span }, index) => {
      if (rvalue?.borrow !== "mutable" || !span) return;
      // rustc tracks no loan of a place behind a raw pointer.
      const loan = loans.get(start + index);
      at(spanText(span)).found[Number(loan ? loan.activation !== undefined : rvalue.twoPhase === true)]++;
    });
  }
  const result = { twoPhase: 0, missed: [], invented: [] };
  for (const [span, { stated, found }] of counts) {
    result.twoPhase += Math.min(stated[1], found[1]);
    if (found[1] > stated[1]) result.invented.push(span);
    // A pattern's `ref mut` is a borrow in MIR alone.
    else if (found[1] < stated[1] && found[0] > stated[0]) result.missed.push(span);
  }
  return result;
}
