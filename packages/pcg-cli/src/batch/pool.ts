import type { Piscina } from "piscina";
import { messageOf } from "../errors.js";
import type { Found } from "../functions.js";
import type { Progress } from "../output/progress.js";
import type { BodyResult, JobName, Jobs, Settings, Task } from "./jobs.js";

/** Bodies go to the workers in chunks of about this many bytes of dump. */
const CHUNK_BYTES = 1 << 20;

/** Worker threads, started on first use. */
export class Pool {
  private workers: Promise<Piscina> | undefined;

  constructor(
    private readonly threads: number,
    private readonly progress: Progress,
  ) {}

  /** Runs a job on each body. A body that kills its worker fails alone. */
  async map<N extends JobName>(
    bodies: readonly Found[],
    job: N,
    settings: Settings & Jobs[N]["settings"],
    signal: AbortSignal,
  ): Promise<BodyResult<Jobs[N]["result"]>[]> {
    type Result = BodyResult<Jobs[N]["result"]>;
    const results = new Map<Found, Result>();
    const run = async (chunk: readonly Found[]): Promise<void> => {
      const task: Task = {
        job,
        settings,
        handle: chunk[0].crate.handle,
        entries: chunk.map((it) => it.entry),
      };
      const workers = await this.start();
      try {
        // A signal of its own keeps the listeners of the shared one few.
        const done: Result[] = await workers.run(task, { signal: AbortSignal.any([signal]) });
        chunk.forEach((body, i) => void results.set(body, done[i]));
      } catch (error) {
        signal.throwIfAborted();
        if (chunk.length > 1) return void (await Promise.all(chunk.map((body) => run([body]))));
        results.set(chunk[0], { failure: "crash", reason: messageOf(error) });
      }
      this.progress.advance(chunk.length);
    };
    this.progress.expect(bodies.length);
    await Promise.all(chunksOf(bodies).map(run));
    return bodies.map((body) => results.get(body) as Result);
  }

  async close(): Promise<void> {
    await (await this.workers)?.destroy();
  }

  private start(): Promise<Piscina> {
    this.workers ??= import("piscina").then(
      ({ Piscina }) =>
        new Piscina({
          filename: new URL("worker.js", import.meta.url).href,
          minThreads: 1,
          maxThreads: this.threads,
          idleTimeout: 60_000,
          resourceLimits: { maxOldGenerationSizeMb: 1536, maxYoungGenerationSizeMb: 96, stackSizeMb: 64 },
        }),
    );
    return this.workers;
  }
}

/** The largest first, so that no worker is left with a long body at the end. */
function chunksOf(bodies: readonly Found[]): Found[][] {
  const chunks: { bodies: Found[]; bytes: number }[] = [];
  for (const body of bodies) {
    const last = chunks.at(-1);
    const bytes = body.entry.bytes ?? 0;
    if (last && last.bodies[0].crate === body.crate && last.bytes + bytes <= CHUNK_BYTES) {
      last.bodies.push(body);
      last.bytes += bytes;
    } else chunks.push({ bodies: [body], bytes });
  }
  return chunks.sort((a, b) => b.bytes - a.bytes).map((it) => it.bodies);
}
