// The programs of the tutorial and of examples/contracts get exactly the errors that their comments announce.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { installVerifier } from "@pcg/prusti-annotations";
import { beforeAll, expect, test } from "vitest";
import { verifyTargets } from "../dist/viper/command.js";
import { blocksOf } from "./manual.js";
import { fileWith, ROOT } from "./support.js";

beforeAll(() => installVerifier());

const examples = (...names) =>
  names.flatMap((name) => ["", "broken"].map((it) => join(ROOT, "examples/contracts", it, `${name}.rs`)));

/** A comment gives an error's kind or its message. Returns how many errors there are in each file. */
async function expectAnnounced(files) {
  const reports = await verifyTargets(files, ["--prove", "contracts", "--verify-seconds", "300"]);
  return files.map((file, i) => {
    const lines = readFileSync(file, "utf8").split("\n");
    const announced = lines.flatMap(
      (text, at) =>
        / \/\/ error: (.*)/
          .exec(text)
          ?.slice(1)
          .map((it) => `${at + 1} ${it}`) ?? [],
    );
    const found = reports[i].findings.map(({ line, kind, message }) =>
      announced.includes(`${line} ${kind}`) ? `${line} ${kind}` : `${line} ${message}`,
    );
    expect
      .soft([reports[i].unbuilt, [...new Set(found)].sort()], lines.join("\n"))
      .toEqual([undefined, announced.sort()]);
    return announced.length;
  });
}

test("the tutorial's programs and the examples", async () => {
  const programs = blocksOf("docs/contracts-tutorial.md").filter((it) => it.language === "rust");
  const files = [
    ...programs.map(({ code }) => fileWith(code)),
    ...examples("binary_search", "linked_list", "cursor"),
  ];
  expect(await expectAnnounced(files)).toEqual([2, 0, 1, 0, 1, 0, 0, 0, 2, 0, 1, 0, 1]);
});

test("the guestbook may panic where the guide says", async () => {
  const [{ findings }] = await verifyTargets([join(ROOT, "examples/guestbook")], ["--prove", "panics"]);
  expect(findings.map(({ line, message }) => `${line} ${message}`).sort()).toEqual([
    "12 this addition may overflow",
    "20 this `unwrap` may be called on `Err`",
  ]);
});
