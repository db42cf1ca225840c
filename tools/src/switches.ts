// A `switch` over a `kind` must become a type error when a kind is added. TypeScript sees to that if the
// switch ends in `default: x satisfies never`, or if it ends its function and every case returns a value.
import { join, relative } from "node:path";
import { Node, Project, type SwitchStatement, SyntaxKind } from "ts-morph";

export function openSwitches(root: string): string[] {
  const project = new Project({ skipFileDependencyResolution: true });
  return project.addSourceFilesAtPaths(join(root, "packages/*/src/**/*.ts")).flatMap((file) => {
    if (!file.getFullText().includes("switch (")) return [];
    return file
      .getDescendantsOfKind(SyntaxKind.SwitchStatement)
      .filter((it) => /\bkind$/.test(it.getExpression().getText()) && !isExhaustive(it))
      .map(
        (it) =>
          `${relative(root, file.getFilePath())}:${it.getStartLineNumber()}: this switch would ignore a new kind`,
      );
  });
}

function isExhaustive(statement: SwitchStatement): boolean {
  const clauses = statement.getClauses();
  const fallback = clauses.find(Node.isDefaultClause);
  if (fallback) return /\bsatisfies never\b/.test(fallback.getText());
  const body = statement.getParent();
  const isFunctionBody = Node.isBlock(body) && Node.isParametered(body.getParent());
  const endsFunction = isFunctionBody && body.getStatements().at(-1) === statement;
  // With `noImplicitReturns`, a function that returns a value anywhere cannot fall off its end.
  const returnsValue = statement
    .getDescendantsOfKind(SyntaxKind.ReturnStatement)
    .some((it) => it.getExpression() && it.getFirstAncestor(Node.isParametered) === body.getParent());
  return endsFunction && returnsValue;
}
