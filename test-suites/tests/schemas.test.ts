// A stored sample of each format version must stay valid, and today's output must have all that it has.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { folderWith, pcg, ROOT, suite } from "./support.js";

const FILE = "examples/larger.rs";
const COMMANDS = {
  analyze: [FILE, "--max-statements", "22"],
  show: [FILE, "--function", "reset_larger", "--at", "12"],
  explain: [`${FILE}:12`],
  aliases: [`${FILE}:12`, "*max"],
  slice: [`${FILE}:13:5-13:8`],
  viper: [FILE, "--out", folderWith({})],
  mutate: [FILE],
};

function read(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

function problems(document) {
  const schema = read(join(ROOT, `docs/schemas/${document.format.slice(4)}.v${document.version}.json`));
  const validate = new Ajv().compile(schema);
  validate(document);
  return validate.errors;
}

function keysOf(value, prefix = "") {
  if (value === null || typeof value !== "object") return [prefix];
  return Object.entries(value).flatMap(([key, it]) =>
    keysOf(it, Array.isArray(value) ? prefix : `${prefix}.${key}`),
  );
}

test.each(readdirSync(suite("samples")))("%s is valid, and not without its fields", (name) => {
  const sample = read(suite(`samples/${name}`));
  expect(problems(sample)).toBeNull();
  expect(problems({ format: sample.format, version: sample.version })).not.toBeNull();
});

test.each(Object.entries(COMMANDS))("pcg %s gives its documented JSON", async (command, args) => {
  const output = JSON.parse((await pcg([command, ...args, "--json"], { cwd: ROOT })).stdout);
  expect(problems(output)).toBeNull();
  expect(keysOf(output)).toEqual(expect.arrayContaining(keysOf(read(suite(`samples/${command}.v1.json`)))));
});
