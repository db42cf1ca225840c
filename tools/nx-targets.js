// An Nx plugin that gives every project the targets `lint`, `typecheck` and `test`, so that `npm run check` repeats
// only what a change affects. Most tests drive real programs and live in test-suites, so this says whose they are.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/**
 * A file belongs to a package if it runs only that package, what that depends on, pcg-core and the command line's own
 * code. Any other belongs to test-suites, which depends on everything.
 */
const TESTS_OF = {
  "rust-mir": /^(?:dump-forms|large-constants|own-code|rust-mir|selectors|source-map|syntax|workspace)\./,
  "pcg-core": /^(?:api|check|crates|faults|fixtures|paper|planted-faults|polonius-rules)\./,
  "pcg-explain": /^(?:explain|annotations|compile-errors|harmless)\b/,
  "pcg-viewer": /^view\b/,
  "pcg-lsp": /^lsp\b/,
  "flowistry-alias": /^(?:aliases|dependences|flows|leaks|slice)\b/,
  "mutation-tester": /^mutate\b/,
  "prusti-annotations": /^(?:contracts|viper)\b/,
  // Like the other checks of the whole repository, it runs after any change.
  tools: /^manual\./,
};

const fromRoot = (...paths) => paths.map((it) => `{workspaceRoot}/${it}`);

/** The test files of the project in a folder. */
function testsOf(folder, workspaceRoot) {
  const listed = (path) =>
    readdirSync(join(workspaceRoot, path)).includes("tests")
      ? readdirSync(join(workspaceRoot, path, "tests"), { recursive: true })
          .filter((it) => it.endsWith(".test.ts"))
          .map((it) => `${path}/tests/${it}`)
      : [];
  const ownerOf = (file) =>
    Object.keys(TESTS_OF).find((it) => TESTS_OF[it].test(basename(file))) ?? "test-suites";
  const shared = listed("test-suites").filter((it) => ownerOf(it) === basename(folder));
  return folder === "test-suites" ? shared : [...listed(folder), ...shared];
}

function lintTarget(folder) {
  // The checks of tools are those of the whole repository: the docs, exhaustive switches and the recorded API.
  if (folder === "tools")
    return { command: "npm run lint", dependsOn: ["build"], inputs: fromRoot("**/*"), cache: true };
  const inputs = [
    "{projectRoot}/**/*",
    ...fromRoot("biome.json", "tools/*.{jsonc,grit}", "package-lock.json"),
  ];
  return { command: `biome ci --error-on-warnings ${folder}`, inputs, cache: true };
}

/** The fixtures and the helpers, without any package's tests. A negated pattern would take out its own tests too. */
function sharedByTests(workspaceRoot) {
  const entries = (path) => readdirSync(join(workspaceRoot, path)).map((it) => `${path}/${it}`);
  return [
    "tools/src/**/*",
    ...entries("test-suites")
      .filter((it) => !/\/(?:tests|dist|node_modules)$|\.json$/.test(it))
      .map((it) => `${it}/**/*`),
    ...entries("test-suites/tests").filter((it) => !it.endsWith(".test.ts")),
  ];
}

function testInputs(folder, files, workspaceRoot) {
  if (folder === "tools") return fromRoot("**/*");
  if (folder === "test-suites")
    return [...fromRoot("**/*"), ...fromRoot("README.md", "docs/*.md").map((it) => `!${it}`)];
  return [
    "sources",
    "^sources",
    "{projectRoot}/tests/**/*",
    ...fromRoot("packages/pcg-core/src/**/*", "packages/pcg-cli/{bin,src}/**/*"),
    ...fromRoot("examples/**/*", "docs/schemas/**/*", "vitest.config.js", ...files),
    ...fromRoot(...sharedByTests(workspaceRoot)),
    // Its tests verify the programs on these pages.
    ...(basename(folder) === "prusti-annotations" ? fromRoot("docs/contracts*.md") : []),
  ];
}

function testTarget(folder, files, workspaceRoot) {
  const inputs = testInputs(folder, files, workspaceRoot);
  return {
    command: `vitest run ${files.join(" ")}`,
    dependsOn: ["build", { projects: ["@pcg/test-suites", "@pcg/tools"], target: "build" }],
    inputs: [...inputs, { runtime: "node --version" }, { runtime: "rustc -vV" }, { env: "RUSTC" }],
    cache: true,
    // Vitest uses the cores itself.
    parallelism: false,
  };
}

export const createNodes = [
  "{packages/*,tools,test-suites}/package.json",
  (manifests, _options, { workspaceRoot }) =>
    manifests.map((manifest) => {
      const folder = dirname(manifest);
      const files = testsOf(folder, workspaceRoot);
      const targets = {
        lint: lintTarget(folder),
        // tsc checks the types as it builds, and a second run would only repeat that.
        typecheck: { executor: "nx:noop", dependsOn: ["build"] },
        ...(files.length > 0 && { test: testTarget(folder, files, workspaceRoot) }),
      };
      return [manifest, { projects: { [folder]: { targets } } }];
    }),
];
