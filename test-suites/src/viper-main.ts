// `npm run judge-viper -- JUDGE`: holds Viper's verdicts against rustc, real runs or Prusti's tests.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Verifier } from "@pcg/prusti-annotations";
import { verifyTargets } from "./viper/command.js";
import { type Mutant, Mutants } from "./viper/mutants.js";
import { judgeCases, LEVELS, readCases } from "./viper/prusti-suite.js";
import { judgeResults } from "./viper/results.js";
import { judgeRuns, observeRuns } from "./viper/runs.js";
import { judgeTwins } from "./viper/twins.js";
import { type Probed, probeReached } from "./viper/vacuity.js";

const USAGE = `usage: npm run judge-viper -- twins
       npm run judge-viper -- mutants [TARGET...] [--count 2000] [--seed 1]
       npm run judge-viper -- runs [--prove panics|contracts] [--count 200] [--seed 1]
       npm run judge-viper -- results [--count 500] [--seed 1]
       npm run judge-viper -- prusti FOLDER [--prove core|panics|contracts] [--only TEXT]`;
const CRATES = [
  "semver@1.0.26",
  "base64@0.22.1",
  "strsim@0.11.1",
  "heck@0.5.0",
  "either@1.15.0",
  "indexmap@2.8.0",
];
const MOST_ROUNDS = 60;
const FUNCTIONS_PER_FILE = 25;
const BLOCKS_PER_FILE = 100;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    count: { type: "string" },
    prove: { type: "string" },
    only: { type: "string", default: "" },
    jobs: { type: "string", default: "1" },
  },
});
const [judge, ...inputs] = positionals;
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pcg-judge-")));

function complain(text: string): void {
  console.log(text);
  process.exitCode = 1;
}

function tally(words: readonly string[]): string {
  return [...new Set(words)].map((word) => `${words.filter((it) => it === word).length} ${word}`).join(", ");
}

function seedsOfFiles(count: number, perFile: number): number[][] {
  const seeds = Array.from({ length: count }, (_, i) => +values.seed + i);
  return seeds.flatMap((_, i) => (i % perFile === 0 ? [seeds.slice(i, i + perFile)] : []));
}

async function withVerifier(work: (verifier: Verifier) => Promise<void>): Promise<void> {
  const verifier = await Verifier.start({ jobs: +values.jobs, cache: true });
  await work(verifier).finally(() => verifier.close());
}

async function twins(verifier: Verifier): Promise<void> {
  const all = await judgeTwins(verifier, fileURLToPath(new URL("../viper/twins.rs", import.meta.url)));
  for (const { name, accepted, rejected, expected } of all)
    if (accepted !== "verified" || rejected !== expected)
      complain(`${name}: the accepted twin is ${accepted}, the rejected one ${rejected}`);
  console.log(
    `Accepted: ${tally(all.map((it) => it.accepted))}. Rejected: ${tally(all.map((it) => it.rejected))}.`,
  );
}

async function mutants(verifier: Verifier): Promise<void> {
  const count = +(values.count ?? 2000);
  const copies = new Map<string, Mutants>();
  for (const target of inputs.length > 0 ? inputs : CRATES)
    copies.set(target, await Mutants.open(verifier, target, mkdtempSync(join(scratch, "crate-"))));
  const all: Mutant[] = [];
  // The crates take turns, so each gives mutants in proportion to its functions, and no compilation is wasted on a few.
  for (let round = 0; round < MOST_ROUNDS && all.length < count; round++) {
    for (const [target, copy] of copies) {
      if (all.length >= count) break;
      const found = await copy.round(`${values.seed} ${round}`, count - all.length);
      all.push(...found);
      for (const it of found.filter(({ standing }) => standing === "verified"))
        complain(`${it.function} verifies (${it.kind}):\n${it.source}\n${it.error}`);
      console.log(`${target}, round ${round}: ${tally(found.map((it) => it.standing)) || "none rejected"}`);
    }
  }
  for (const standing of new Set(all.map((it) => it.standing))) {
    const codes = all.filter((it) => it.standing === standing).map((it) => it.code);
    console.log(`${codes.length} of ${all.length} rejected mutants are ${standing}: ${tally(codes.sort())}`);
  }
  if (all.length < count) complain(`${MOST_ROUNDS} rounds gave only ${all.length} of ${count} mutants`);
}

async function runs(): Promise<void> {
  const { prove = "panics", count = 200 } = values;
  const observed = seedsOfFiles(+count, FUNCTIONS_PER_FILE).map((seeds) =>
    observeRuns(scratch, seeds, prove === "contracts"),
  );
  const reports = await verifyTargets(
    observed.map(({ file }) => file),
    ["--prove", prove, "--jobs", values.jobs],
  );
  const verdicts = observed.map((it, i) => judgeRuns(it, reports[i]));
  for (const [i, { file, lines }] of observed.entries())
    for (const line of verdicts[i].missed)
      complain(`${file}:${line} is proved, but a run breaks it: ${lines[line - 1]}`);
  const probed: Probed[] = [];
  if (prove === "panics")
    await withVerifier(async (verifier) => {
      for (const it of observed) probed.push(await probeReached(verifier, it));
    });
  for (const [i, { vacuous }] of probed.entries())
    for (const line of vacuous)
      complain(`${observed[i].file}:${line} is reached, but \`assert false\` holds there`);
  if (probed.length > 0)
    console.log(
      `Reached blocks: ${probed.reduce((total, it) => total + it.blocks, 0)}, undecided besides: ${probed.reduce((total, it) => total + it.undecided, 0)}, vacuous: ${probed.flatMap((it) => it.vacuous).length}`,
    );
  const sum = (count: (verdict: (typeof verdicts)[number]) => number): number =>
    verdicts.reduce((total, it) => total + count(it), 0);
  console.log(
    `${count} functions, of which undecided: ${verdicts.flatMap((it) => it.undecided).join(", ") || "none"}`,
  );
  console.log(`Broken by a run: ${sum((it) => it.caught)} reported, ${sum((it) => it.missed.length)} missed`);
  console.log(`Never broken: ${sum((it) => it.proved)} proved, ${sum((it) => it.unproved)} not`);
}

async function results(verifier: Verifier): Promise<void> {
  const outcomes: string[] = [];
  for (const seeds of seedsOfFiles(+(values.count ?? 500), BLOCKS_PER_FILE)) {
    for (const { source, outcome } of await judgeResults(verifier, scratch, seeds)) {
      outcomes.push(outcome);
      if (outcome === "ruled out") complain(`This panics, but verifies:\n${source}`);
    }
    console.log(`Of ${outcomes.length} real results: ${tally(outcomes)}`);
  }
}

async function prusti(): Promise<void> {
  const cases = readCases(inputs[0], scratch).filter(({ name }) => name.includes(values.only));
  for (const level of LEVELS.filter((it) => it === (values.prove ?? it))) {
    const judged = await judgeCases(cases, level, ["--jobs", values.jobs]);
    for (const { name, outcome, mustPass, marked, report } of judged) {
      if (outcome === (mustPass ? "verifies" : "exact") || outcome === "binds no one") continue;
      (outcome === "verifies" ? complain : console.log)(
        `${name}: ${outcome} ${report.unbuilt ?? marked.join(" ")}`,
      );
      for (const it of report.findings) console.log(`  ${it.line} ${it.function}, ${it.kind}: ${it.message}`);
    }
    for (const side of ["pass", "fail"]) {
      const outcomes = judged.filter(({ name }) => name.startsWith(side)).map(({ outcome }) => outcome);
      if (outcomes.length > 0) console.log(`${level}, ${side}: ${tally(outcomes)}`);
    }
  }
}

if (judge === "twins") await withVerifier(twins);
else if (judge === "mutants") await withVerifier(mutants);
else if (judge === "runs") await runs();
else if (judge === "results") await withVerifier(results);
else if (judge === "prusti" && inputs.length === 1) await prusti();
else complain(USAGE);
if (!process.exitCode || judge !== "runs") rmSync(scratch, { recursive: true });
