// `npm run slices -- FOLDER`
import { resolve } from "node:path";
import { MAY_DIFFER, scoreFolder } from "./flowistry-slices.js";

const scores = process.argv[2]
  ? await scoreFolder(resolve(process.env.INIT_CWD ?? ".", process.argv[2]))
  : [];
if (scores.length === 0) {
  console.error("error: name a folder that holds Flowistry's slicing fixtures");
  process.exit(2);
}
for (const { name, sameLines, sameRanges, actual } of scores) {
  const verdict = sameRanges
    ? "exact"
    : sameLines
      ? "same lines"
      : MAY_DIFFER.test(name)
        ? "differs, as allowed"
        : "DIFFERS";
  console.log(`${name}: ${verdict}${sameRanges ? "" : `\n${actual}`}`);
}
const wrong = scores.filter(({ name, sameLines }) => !sameLines && !MAY_DIFFER.test(name)).length;
const count = (key: "sameLines" | "sameRanges"): number => scores.filter((it) => it[key]).length;
console.log(
  `${scores.length} fixtures: ${count("sameLines")} with the expected lines, ${count("sameRanges")} with the exact ranges, ${wrong} wrong.`,
);
process.exitCode = wrong > 0 ? 1 : 0;
