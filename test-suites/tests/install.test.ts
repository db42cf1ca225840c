// Installs into empty folders, as a user would.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { LspClient } from "../../tools/dist/lsp-client.js";
import { folderWith, ROOT, run, suite, until } from "./support.js";

async function succeed(cwd, program, ...args) {
  const { status, stdout, stderr } = await run(program, args, { cwd });
  expect(status, `${program} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function project() {
  const folder = folderWith({ "package.json": '{ "private": true, "type": "module" }' });
  cpSync(join(ROOT, "examples"), folder, { recursive: true });
  return folder;
}

async function useEveryCommand(folder) {
  const pcg = (line) => succeed(folder, join(folder, "node_modules/.bin/pcg"), ...line.split(" "));
  expect(await pcg("analyze larger.rs --check")).toContain("100.00%");
  expect(await pcg("show larger.rs --function larger --format svg")).toContain("<svg");
  expect(await pcg("explain larger.rs:12 pos")).toContain("`pos` cannot be used as a whole");
  expect(await pcg("aliases larger.rs:12 *max")).toContain("pos.y");
  expect(await pcg("slice larger.rs:13:5-13:8")).toContain("12 >");
  expect(await pcg("view larger.rs")).toContain("Wrote pcg.html");
  expect(await pcg("viper larger.rs")).toContain("Encoded 2 of 2");
  expect(await pcg("viper larger.rs --install --verify")).toMatch(/larger\.rs +2 +2 +100\.00%/);
  expect(await pcg("mutate larger.rs")).toContain("100.00%");
  expect(await pcg("cache")).toContain("GB");
  expect(
    (await run(join(folder, "node_modules/.bin/pcg"), ["worker", "--queue", "nowhere"])).stderr,
  ).toContain("--queue takes an address");
  const bin = join(folder, "node_modules/.bin/pcg");
  expect(
    await run(bin, ["flows", "guestbook", "--source=env::var", "--sink=Command::arg"], { cwd: folder }),
  ).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("1 flow from a source to a sink"),
  });
  const editor = new LspClient({}, [], bin);
  try {
    await editor.initialize();
    await editor.open(join(folder, "larger.rs"));
    await until(() => editor.diagnostics(join(folder, "larger.rs")));
    expect(await editor.hover(join(folder, "larger.rs"), "&mut pos.‸x")).toContain("mutably borrowed");
  } finally {
    editor.child.kill();
    await editor.exited;
  }
}

/** A licence, a README, a changelog once there is one, and what was built from today's sources, with its types. */
async function expectNothingStray(tarball) {
  const files = (await succeed(ROOT, "tar", "-tzf", tarball))
    .trim()
    .split("\n")
    .map((it) => it.replace("package/", ""));
  const folder = join(ROOT, "packages", /^pcg-(.*)-\d/.exec(basename(tarball))[1]);
  expect(files, tarball).toEqual(expect.arrayContaining(["LICENSE", "README.md"]));
  expect(readFileSync(join(folder, "LICENSE"), "utf8")).toBe(readFileSync(join(ROOT, "LICENSE"), "utf8"));
  const isBuilt = (file) => {
    const [, stem, variant] = /^dist\/(.*?)(?:\.d)?\.(c?)[jt]s$/.exec(file) ?? [];
    return (
      stem &&
      existsSync(join(folder, `src/${stem}.${variant}ts`)) &&
      files.includes(`dist/${stem}.d.${variant}ts`)
    );
  };
  const EXPECTED =
    /^(?:LICENSE|README\.md|CHANGELOG\.md|package\.json|(?:bin|assets)\/.*|dist\/.*\.bundle\.c?js)$/;
  expect(files.filter((it) => !EXPECTED.test(it) && !isBuilt(it))).toEqual([]);
}

const LIBRARIES = readdirSync(join(ROOT, "packages")).filter((it) => it !== "pcg-cli");

/** Without Node's types, and with the declarations of the packages checked too. */
async function compileClient(folder, libraries) {
  const client = `import { aliasesAt } from "@pcg/flowistry-alias";
import { analyse, type Capability } from "@pcg/pcg-core";
import { dump } from "@pcg/rust-mir/toolchain";
${libraries.map((it, i) => `export * as library${i} from "@pcg/${it}";`).join("\n")}
const [crate] = await dump("larger.rs");
const pcg = analyse(crate.body(crate.bodies[0]));
export const capability: Capability = pcg.stateAt(0).capability(pcg.facts.places.local(1));
// @ts-expect-error
aliasesAt(pcg, "not a point");`;
  writeFileSync(join(folder, "client.ts"), client);
  const flags = "--strict --noEmit --module nodenext --target es2023".split(" ");
  await succeed(
    folder,
    process.execPath,
    join(ROOT, "node_modules/typescript/bin/tsc"),
    ...flags,
    "client.ts",
  );
}

test("from the tarballs: the command, and the libraries with their types", async () => {
  const tarballs = folderWith({});
  await succeed(ROOT, process.execPath, "tools/pack.js", tarballs);
  for (const file of readdirSync(tarballs)) await expectNothingStray(join(tarballs, file));
  const install = (cwd, pattern) =>
    succeed(
      cwd,
      "npm",
      "install",
      "--no-audit",
      "--no-fund",
      ...readdirSync(tarballs)
        .filter((it) => pattern.test(it))
        .map((it) => join(tarballs, it)),
    );
  const user = project();
  await install(user, /./);
  await useEveryCommand(user);

  const author = project();
  await install(author, /rust-mir|pcg-core|flowistry-alias/);
  expect(await succeed(author, process.execPath, "clients/capabilities.js", "larger.rs", "12")).toMatch(
    /^pos: none\n {2}after call at .*max: E\n$/s,
  );
  // The other client of the first release, as it was.
  cpSync(suite("flows/graph-client.js"), join(author, "graph-client.js"));
  writeFileSync(
    join(author, "leak.rs"),
    "fn secret() -> u8 { 1 }\nfn sink(_: u8) {}\npub fn f() { sink(secret()) }",
  );
  expect(await succeed(author, process.execPath, "graph-client.js", "leak.rs")).toContain(
    "a secret reaches a sink",
  );

  await compileClient(author, []);
  await compileClient(user, LIBRARIES);
});

test("from a git URL", async () => {
  const repository = folderWith({});
  for (const file of (
    await succeed(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
  ).split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  const git = (...args) =>
    succeed(repository, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", ...args);
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--message", "Snapshot");
  const user = project();
  await succeed(user, "npm", "install", "--no-audit", "--no-fund", `git+file://${repository}`);
  await useEveryCommand(user);
});
