// `pcg analyze` beside `cargo check` of the same crate. Both find their dependencies built.
import { join } from "node:path";
import { analyse } from "@pcg/pcg-core";
import { dump } from "@pcg/rust-mir/toolchain";
import { header, median, row, timed, timedPcg } from "./measure.js";

const CRATES: readonly { target: string; allFeatures?: boolean; features?: string[] }[] = [
  { target: "syn@2.0.100", allFeatures: true },
  { target: "regex-syntax@0.8.5" },
  { target: "regex-automata@0.4.9" },
  { target: "serde_json@1.0.140" },
  { target: "itertools@0.14.0" },
  { target: "tokio@1.44.1", features: ["full"] },
  { target: "rustls@0.23.23" },
  { target: "nom@8.0.0" },
  { target: "chrono@0.4.40" },
  { target: "clap_builder@4.5.32" },
];

const RUNS = 3;

export async function benchCrates(scratch: string): Promise<void> {
  header(
    "Crate",
    "Bodies",
    "`cargo check` s",
    "`pcg analyze` s",
    "Ratio",
    "rustc s",
    "Parse s",
    "Engine s",
    "Slowest body s",
    "Peak MB",
    "Cached s",
  );
  const ratios: number[] = [];
  for (const { target, ...options } of CRATES) {
    const flags = [
      ...(options.allFeatures ? ["--all-features"] : []),
      ...(options.features ?? []).map((it) => `--features=${it}`),
    ];
    const [{ root }] = await dump(target, options);
    const cargo = (...args: string[]): number =>
      timed("cargo", args, root, { CARGO_TARGET_DIR: join(scratch, "target"), CARGO_INCREMENTAL: "0" })
        .seconds;
    cargo("check", ...flags);
    const runs = Array.from({ length: RUNS }, () => {
      cargo("clean", "--package", target);
      return { check: cargo("check", ...flags), pcg: timedPcg(["analyze", target, ...flags, "--no-cache"]) };
    });
    const cached = timedPcg(["analyze", target, ...flags]).seconds;
    // The split is measured on one thread. The command spreads parsing and the engine over all cores.
    const start = performance.now();
    const [crate] = await dump(target, { ...options, cache: false });
    const split = { rustc: performance.now() - start, parse: 0, engine: 0, slowest: 0 };
    for (const entry of crate.bodies) {
      const before = performance.now();
      const body = crate.body(entry);
      const parsed = performance.now();
      analyse(body);
      split.parse += parsed - before;
      split.engine += performance.now() - parsed;
      split.slowest = Math.max(split.slowest, performance.now() - before);
    }
    const [check, pcg] = [median(runs.map((it) => it.check)), median(runs.map((it) => it.pcg.seconds))];
    const megabytes = Math.max(...runs.map((it) => it.pcg.megabytes));
    ratios.push(pcg / check);
    row(
      [target, ...flags].join(" "),
      crate.bodies.length,
      check,
      pcg,
      pcg / check,
      ...Object.values(split).map((ms) => ms / 1000),
      megabytes,
      cached,
    );
  }
  console.log(`\nMedian ratio ${median(ratios).toFixed(2)}, greatest ${Math.max(...ratios).toFixed(2)}.`);
}
