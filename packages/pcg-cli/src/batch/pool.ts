import { DamagedCacheError } from "@pcg/rust-mir/toolchain";
import type { Piscina } from "piscina";
import { messageOf } from "../errors.js";
import type { Found } from "../functions.js";
import type { Progress } from "../output/progress.js";
import { type BodyResult, CHUNK_BYTES, type JobName, type Jobs, type SettingsOf, type Task } from "./jobs.js";
import { tuneForOneCrate } from "./v8-flags.js";

type Result = BodyResult<unknown>;

/** With less than this left when rustc ends, its core serves better for V8's compiler than for a new worker. */
const WORTH_A_COLD_WORKER_BYTES = 64 << 20;

/** A lone worker has nobody to share with, and stands idle between two chunks. */
const LONE_CHUNK_BYTES = 8 << 20;

/** Worker threads, started on first use. */
export class Pool {
  private workers: Promise<Piscina> | undefined;
  private readonly early = new Map<string, Promise<Result | undefined>>();
  private waiting: Found[][] = [];
  private lanes = 0;

  constructor(
    private readonly threads: number,
    private readonly progress: Progress,
  ) {}

  /** Gets ready for `startEarly` on one target, while the other cores have nothing to do. */
  prepare(): void {
    tuneForOneCrate();
    // A failure surfaces when the worker is needed.
    this.start().catch(() => undefined);
  }

  /** Works ahead on bodies of a crate that is still compiling, leaving one core to the compiler. */
  startEarly<N extends JobName>(
    bodies: readonly Found[],
    job: N,
    settings: SettingsOf<N>,
    signal: AbortSignal,
  ): void {
    this.waiting.push(...chunksOf(bodies, this.threads === 2 ? LONE_CHUNK_BYTES : CHUNK_BYTES[job]));
    const lane = async (): Promise<void> => {
      this.lanes++;
      for (let chunk = this.waiting.shift(); chunk; chunk = this.waiting.shift()) {
        // Whatever fails here is tried again by `map`, which reports it.
        const done = this.run(chunk, job, settings, signal).catch((): Result[] => []);
        chunk.forEach(
          (body, i) =>
            void this.early.set(
              keyOf(body),
              done.then((all) => all[i]),
            ),
        );
        await done;
      }
      this.lanes--;
    };
    while (this.lanes < this.threads - 1 && this.waiting.length > 0) void lane();
  }

  /** Runs a job on each body. A body that kills its worker fails alone. */
  async map<N extends JobName>(
    bodies: readonly Found[],
    job: N,
    settings: SettingsOf<N>,
    signal: AbortSignal,
  ): Promise<BodyResult<Jobs[N]["result"]>[]> {
    const results = new Map<Found, Result>();
    const complete = async (chunk: readonly Found[]): Promise<void> => {
      try {
        const done = await this.run(chunk, job, settings, signal);
        chunk.forEach((body, i) => void results.set(body, done[i]));
      } catch (error) {
        signal.throwIfAborted();
        if (chunk.length > 1) return void (await Promise.all(chunk.map((body) => complete([body]))));
        results.set(chunk[0], { failure: "crash", reason: messageOf(error) });
      }
      this.progress.advance(chunk.length);
    };
    const adopt = async (body: Found): Promise<void> => {
      const result = await this.early.get(keyOf(body));
      if (!result || result.failure || body.entry.rejections) return complete([body]);
      results.set(body, result);
      this.progress.advance(1);
    };
    this.waiting = [];
    this.progress.expect(bodies.length);
    const isStarted = (body: Found): boolean => this.early.size > 0 && this.early.has(keyOf(body));
    const rest = bodies.filter((it) => !isStarted(it));
    const started = Promise.all(bodies.filter(isStarted).map(adopt));
    const bytes = rest.reduce((sum, { entry }) => sum + (entry.bytes ?? 0), 0);
    const staysWarm = this.early.size > 0 && bytes < WORTH_A_COLD_WORKER_BYTES;
    const chunks = chunksOf(rest, staysWarm && this.threads === 2 ? LONE_CHUNK_BYTES : CHUNK_BYTES[job]);
    const lane = async (): Promise<void> => {
      for (let chunk = chunks.shift(); chunk; chunk = chunks.shift()) await complete(chunk);
    };
    const lanes = Array.from({ length: staysWarm ? this.threads - 1 : chunks.length }, () =>
      staysWarm ? started.then(lane) : lane(),
    );
    await Promise.all([started, ...lanes]);
    if ([...results.values()].some(({ failure }) => failure === "damaged cache"))
      throw new DamagedCacheError();
    return bodies.map((body) => results.get(body) as BodyResult<Jobs[N]["result"]>);
  }

  async close(): Promise<void> {
    this.waiting = [];
    await (await this.workers)?.destroy();
  }

  private async run(
    chunk: readonly Found[],
    job: JobName,
    settings: Task["settings"],
    signal: AbortSignal,
  ): Promise<Result[]> {
    const task: Task = { job, settings, handle: chunk[0].crate.handle, entries: chunk.map((it) => it.entry) };
    // A signal of its own keeps the listeners of the shared one few.
    return (await this.start()).run(task, { signal: AbortSignal.any([signal]) });
  }

  private start(): Promise<Piscina> {
    this.workers ??= import("piscina").then(
      ({ Piscina }) =>
        new Piscina({
          filename: new URL("worker-entry.cjs", import.meta.url).href,
          minThreads: 1,
          maxThreads: this.threads,
          idleTimeout: 60_000,
          resourceLimits: { maxOldGenerationSizeMb: 1536, maxYoungGenerationSizeMb: 96, stackSizeMb: 64 },
        }),
    );
    return this.workers;
  }
}

function keyOf({ crate, entry }: Found): string {
  return `${crate.handle} ${entry.id} ${entry.checksum}`;
}

/** The largest first, so that no worker is left with a long body at the end. */
function chunksOf(bodies: readonly Found[], limit: number): Found[][] {
  const chunks: { bodies: Found[]; bytes: number }[] = [];
  for (const body of bodies) {
    const last = chunks.at(-1);
    const bytes = body.entry.bytes ?? 0;
    if (last && last.bodies[0].crate === body.crate && last.bytes + bytes <= limit) {
      last.bodies.push(body);
      last.bytes += bytes;
    } else chunks.push({ bodies: [body], bytes });
  }
  return chunks.sort((a, b) => b.bytes - a.bytes).map((it) => it.bodies);
}
