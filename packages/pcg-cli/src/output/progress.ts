import { SingleBar } from "cli-progress";

/** A bar on a terminal. Elsewhere a run over several targets prints a line for each. */
export class Progress {
  private readonly bar: SingleBar | undefined;
  private targetsDone = 0;
  private bodies = 0;
  private bodiesDone = 0;
  private current = "";

  constructor(private readonly targets: number) {
    if (!process.stderr.isTTY) return;
    this.bar = new SingleBar({
      format: "{bar} {status}",
      barsize: 24,
      clearOnComplete: true,
      linewrap: true,
    });
    this.bar.start(1, 0, { status: "" });
  }

  building(target: string): void {
    this.current = target;
    this.draw();
  }

  expect(bodies: number): void {
    this.bodies += bodies;
    this.draw();
  }

  advance(bodies: number): void {
    this.bodiesDone += bodies;
    this.draw();
  }

  finished(target: string): void {
    this.targetsDone++;
    if (!this.bar && this.targets > 1)
      process.stderr.write(`[${this.targetsDone}/${this.targets}] ${target}\n`);
    this.draw();
  }

  warn(message: string): void {
    process.stderr.write(`${this.bar ? "\r\x1b[K" : ""}warning: ${message}\n`);
  }

  stop(): void {
    this.bar?.stop();
  }

  private draw(): void {
    const several = this.targets > 1;
    const bodies = this.bodies > 0 ? `${this.bodiesDone}/${this.bodies} bodies` : "compiling";
    const status = `${several ? `${this.targetsDone}/${this.targets} targets, ` : ""}${bodies}: ${this.current}`;
    this.bar?.update(several ? this.targetsDone / this.targets : this.bodiesDone / (this.bodies || 1), {
      status,
    });
  }
}
