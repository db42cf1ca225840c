// Catches a proof that holds only because its assumptions contradict each other: in a block that a real run
// reaches, `assert false` must fail, among the permissions and among the values.
import { analyse } from "@pcg/pcg-core";
import { encode, type Proof, type Verifier } from "@pcg/prusti-annotations";
import { dump, readConstants, sourceMapOf } from "@pcg/rust-mir/toolchain";
import type { Observed } from "./runs.js";

export interface Probed {
  readonly blocks: number;
  /** The reached blocks of functions on which Viper gave up, which `blocks` leaves out. */
  readonly undecided: number;
  /** A line of each reached block in which `assert false` holds. */
  readonly vacuous: readonly number[];
}

interface Subject {
  readonly proof: Proof;
  /** By the block's first point. */
  readonly lineOfBlock: ReadonlyMap<number, number>;
}

/** `tamper` changes each proof, to plant a fault. */
export async function probeReached(
  verifier: Verifier,
  { file, owners, reached }: Observed,
  tamper: (proof: Proof) => Proof = (it) => it,
): Promise<Probed> {
  const [crate] = await dump(file);
  const constants = await readConstants(crate);
  const subjects: Subject[] = [];
  for (const entry of crate.bodies.filter(({ name }) => owners.includes(name))) {
    const map = await sourceMapOf(crate, entry);
    const pcg = analyse(map.body);
    const points = pcg.facts.cfg.points({ cleanup: false });
    const lineOfBlock = new Map<number, number>();
    for (const line of [...reached].filter((it) => owners[it - 1] === entry.name)) {
      const first = points.find((point) => map.spanAt(point)?.line === line);
      if (first !== undefined) lineOfBlock.set(map.body.blocks[pcg.facts.cfg.blockOf[first]].start, line);
    }
    const proof = encode(pcg, [], {
      prove: "panics",
      probeReachability: true,
      constants: (it) => constants(map.body, it),
    });
    // Other checks would only cost time. What follows a check assumes it either way.
    const lines = probing(proof, lineOfBlock).proof.lines.map((it) =>
      it.check?.part === "values" && it.check.kind !== "reachable"
        ? { ...it, text: it.text.replace("assert", "inhale") }
        : it,
    );
    subjects.push({ proof: tamper({ ...proof, lines }), lineOfBlock });
  }
  const decided = await decide(verifier, subjects);
  return {
    blocks: decided.length,
    undecided: subjects.reduce((sum, it) => sum + it.lineOfBlock.size, 0) - decided.length,
    vacuous: decided.filter(({ parts }) => parts < 2).map(({ line }) => line),
  };
}

/** The proof with only the probes of these blocks. */
function probing(proof: Proof, lineOfBlock: Subject["lineOfBlock"]): Subject {
  const lines = proof.lines.filter(
    ({ check }) => check?.kind !== "reachable" || lineOfBlock.has(check.point),
  );
  return { proof: { ...proof, lines }, lineOfBlock };
}

/** In how many of a proof's two parts each probe fails. Where the time runs out, each block is probed alone. */
async function decide(
  verifier: Verifier,
  subjects: readonly Subject[],
): Promise<{ line: number; parts: number }[]> {
  const verdicts = await verifier.verify(subjects.map(({ proof }) => proof));
  const again: Subject[] = [];
  const decided = subjects.flatMap(({ proof, lineOfBlock }, i) => {
    const verdict = verdicts[i];
    const steps = verdict.verified ? [] : verdict.unproved;
    if (!steps || steps.some((it) => it.timedOut)) {
      if (lineOfBlock.size > 1) again.push(...[...lineOfBlock].map((it) => probing(proof, new Map([it]))));
      return [];
    }
    const failing = steps
      .flatMap(({ index }) => proof.lines[index].check ?? [])
      .filter(({ kind }) => kind === "reachable");
    return [...lineOfBlock].map(([point, line]) => ({
      line,
      parts: new Set(failing.filter((it) => it.point === point).map(({ part }) => part)).size,
    }));
  });
  return again.length > 0 ? [...decided, ...(await decide(verifier, again))] : decided;
}
