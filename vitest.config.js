import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages/*,tools,test-suites}/tests/**/*.test.ts"],
    globalSetup: "test-suites/tests/global-setup.ts",
    // Tests run real compilers. The limit only ends a hang.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    // Node loads the built packages itself, as it does for users.
    server: { deps: { external: [/\/(packages\/[^/]+|tools|test-suites)\/dist\//] } },
  },
});
