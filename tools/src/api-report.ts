// The public API as text: every export, and every type of the same package that one mentions.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Node, Project, SyntaxKind, ts } from "ts-morph";

/** The report of each package that exports something, by the package's folder. */
export function apiReports(root: string): Map<string, string> {
  const project = new Project({
    compilerOptions: { module: ts.ModuleKind.NodeNext, types: [] },
    skipLoadingLibFiles: true,
  });
  const reports = new Map<string, string>();
  for (const name of readdirSync(join(root, "packages")).sort()) {
    const folder = join(root, "packages", name);
    if (!existsSync(join(folder, "package.json"))) continue;
    const { exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as {
      exports: Record<string, string>;
    };
    const sections = Object.entries(exports)
      .filter(([, file]) => file.startsWith("./dist/"))
      .map(([subpath, file]) => {
        const entry = project.addSourceFileAtPath(join(folder, file.replace(/\.js$/, ".d.ts")));
        const exported = [...entry.getExportedDeclarations()].sort(([a], [b]) => (a < b ? -1 : 1));
        const declarations = new Set<Node>(exported.flatMap(([, nodes]) => nodes));
        for (const declaration of declarations) {
          for (const mentioned of mentions(declaration))
            if (mentioned.getSourceFile().getFilePath().startsWith(`${folder}/dist/`))
              declarations.add(mentioned);
        }
        const names = exported.map(([exportName]) => `exports ${exportName}`);
        return [
          `## @pcg/${name}${subpath.slice(1)}`,
          ...names,
          "",
          ...[...declarations].map(print).sort(),
        ].join("\n");
      });
    if (sections.length > 0) reports.set(name, `${sections.join("\n\n")}\n`);
  }
  return reports;
}

function mentions(declaration: Node): Node[] {
  return declaration.getDescendantsOfKind(SyntaxKind.Identifier).flatMap((identifier) => {
    const symbol = identifier.getSymbol();
    const found = (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? [];
    return found.filter(
      (it) =>
        Node.isInterfaceDeclaration(it) || Node.isTypeAliasDeclaration(it) || Node.isClassDeclaration(it),
    );
  });
}

function print(declaration: Node): string {
  const text = ts
    .createPrinter({ removeComments: true })
    .printNode(ts.EmitHint.Unspecified, declaration.compilerNode, declaration.getSourceFile().compilerNode);
  return text.replace(/^(?:export )?(?:declare )?/, "").replace(/^\s+private .*\n/gm, "");
}

/**
 * The lines of a committed report that a new one lacks, each with the declaration that it was in, and the
 * members that a client would now have to add to its options.
 */
export function breakingLines(committed: string, current: string): string[] {
  const qualified = (report: string): string[] => {
    let owner = "";
    return report.split("\n").map((line) => {
      if (/^\w/.test(line)) owner = line;
      return line === owner ? line : `${owner} ${line.trim()}`;
    });
  };
  const [before, after] = [committed, current].map((it) => new Set(qualified(it)));
  const removed = [...before].filter((line) => !after.has(line) && !/ \}?;?$/.test(line));
  const required = [...after].filter((line) => {
    const owner = /^(interface \w*Options\b[^{]*\{) (?:readonly )?\w+[:(]/.exec(line)?.[1];
    return owner !== undefined && before.has(owner) && !before.has(line);
  });
  return [...removed, ...required];
}
