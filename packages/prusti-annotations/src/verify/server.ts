// One JVM that verifies many files, over HTTP on the loopback interface.

import { type ChildProcess, spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { json, text } from "node:stream/consumers";
import { guardProcessGroup } from "@pcg/rust-mir/toolchain";
import { classArchiveOf, type Tools, VerifierError } from "./install.js";
import type { Message } from "./messages.js";

const OLDEST_JAVA = 11;
const NEEDS_JAVA = `Viper needs Java ${OLDEST_JAVA} or later (on Debian, default-jre-headless)`;

/** With one verifier, Silicon takes the methods in their order. It assumes a failed assertion and goes on. */
export const SILICON_FLAGS =
  "--disableCaching --numberOfParallelVerifiers 1 --numberOfErrorsToReport 0 --reportReasonUnknown";

export const COLLECTOR = "-XX:+UseSerialGC";

/** Each of Viper's plugins goes over the whole program once more, and only a client's own text may need one. */
const NEEDS_PLUGIN = /^(?:(?!\/\/).)*\b(?:adt|decreases|import|refute)\b/m;

/** How long the server may take to stop a job. */
const DISCARD_MILLISECONDS = 10_000;

export class Server {
  private files = 0;
  private isStopped = false;
  private lastBooking: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly java: ChildProcess,
    private readonly folder: string,
    private readonly url: string,
  ) {}

  /** By default Java gets the archive of Viper's classes, if there is one. It passes over one that is out of date. */
  static async start(tools: Tools, javaFlags: readonly string[] = archiveFlags(tools)): Promise<Server> {
    const { viper, z3, java: program } = tools;
    const folder = mkdtempSync(join(tmpdir(), "pcg-viper-"));
    // The server splits its arguments at spaces, so files are named from its own folder.
    symlinkSync(resolve(z3), join(folder, "z3"));
    const flags = [
      "-showversion",
      "-Xss128m",
      COLLECTOR,
      ...javaFlags,
      "-XX:-UsePerfData",
      `-Djava.io.tmpdir=${folder}`,
      "-cp",
      resolve(viper),
    ];
    // Our own limit is the one that counts.
    flags.unshift(
      "-Dakka.http.server.request-timeout=infinite",
      "-Dakka.http.server.idle-timeout=infinite",
      "-XX:TieredStopAtLevel=1",
    );
    // A parsed file keeps its slot in the server's pool for good, so the pool must not run out.
    const server = [
      "viper.server.ViperServerRunner",
      "--serverMode",
      "HTTP",
      "--logLevel",
      "OFF",
      "--maximumActiveJobs",
      "1000000",
      // By default it gives up on a job if its own threads take 5 seconds to start it, as they may on a busy machine.
      "--actorCommunicationTimeout",
      "86400000",
    ];
    // A group of its own lets one signal reach its solvers too.
    const java = spawn(program, [...flags, ...server], {
      cwd: folder,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    if (java.pid !== undefined) java.once("close", guardProcessGroup(java.pid));
    const end = (): void => stop(java, folder);
    process.once("exit", end);
    java.once("close", () => process.off("exit", end));
    let output = "";
    const url = await new Promise<string>((found, fail) => {
      const read = (chunk: Buffer): void => {
        output = (output + chunk).slice(-2000);
        // Under Java 8 the server starts, and then fails on every proof.
        const [, version, major] = / version "((?:1\.)?(\d+)[^"]*)"/.exec(output) ?? [];
        if (+major < OLDEST_JAVA) fail(new VerifierError(`Java ${version} is too old: ${NEEDS_JAVA}`));
        const port = /(?:localhost|127\.0\.0\.1):(\d+)\D/.exec(output)?.[1];
        if (port) found(`http://127.0.0.1:${port}`);
      };
      java.stdout.on("data", read);
      java.stderr.on("data", read);
      java.on("error", () => fail(new VerifierError(`cannot run ${program}: ${NEEDS_JAVA}`)));
      java.on("close", () => fail(new VerifierError(`Viper did not start: ${output.trim()}`)));
    }).catch((error: unknown) => {
      end();
      throw error;
    });
    return new Server(java, folder, url);
  }

  /** What Silicon reports on a program, as it goes. An abort stops the job, and leaves the server running. */
  async *verify(
    program: string,
    signal: AbortSignal,
    flags: readonly string[] = [],
  ): AsyncGenerator<Message> {
    const file = `proof${this.files++}.vpr`;
    writeFileSync(join(this.folder, file), program);
    const plugins = NEEDS_PLUGIN.test(program) ? [] : ["--disableDefaultPlugins"];
    const id = await this.book(
      ["silicon", SILICON_FLAGS, ...plugins, ...flags, "--z3Exe ./z3", file],
      signal,
    );
    try {
      let unfinished = "";
      for await (const chunk of (await this.ask(`/verify/${id}`, signal)).setEncoding("utf8")) {
        const lines = (unfinished + chunk).split("\n");
        unfinished = lines.pop() as string;
        for (const line of lines) if (line.trim()) yield messageIn(line);
        // The line break comes only with the next message, which may be minutes away.
        const last = wholeMessage(unfinished);
        if (last) {
          unfinished = "";
          yield last;
        }
      }
      if (unfinished.trim()) yield messageIn(unfinished);
    } finally {
      if (signal.aborted) await this.discard(id);
      rmSync(join(this.folder, file), { force: true });
    }
  }

  /** One job at a time, since the server numbers them without a lock, and two could get one number. */
  private async book(args: readonly string[], signal: AbortSignal): Promise<number> {
    const booking = this.lastBooking.then(async () =>
      json(await this.ask("/verify", signal, { arg: args.join(" ") })),
    );
    this.lastBooking = Promise.allSettled([booking]);
    const { id } = (await booking) as { id: number };
    if (!(id >= 0)) throw new VerifierError("Viper refused a job");
    return id;
  }

  /** A server that cannot stop a job is ended, or the job would take a core for good. */
  private async discard(id: number): Promise<void> {
    await this.ask(`/discard/${id}`, AbortSignal.timeout(DISCARD_MILLISECONDS))
      .then(text)
      .catch(() => this.stop());
  }

  /** `fetch` will not do: it gives up on a response that is silent for 300 seconds. */
  private ask(path: string, signal: AbortSignal, body?: object): Promise<IncomingMessage> {
    const options = {
      method: body ? "POST" : "GET",
      headers: body && { "content-type": "application/json" },
      agent: false,
      signal,
    };
    return new Promise((answer, fail) => {
      request(`${this.url}${path}`, options, answer)
        .on("error", fail)
        .end(body && JSON.stringify(body));
    });
  }

  get isRunning(): boolean {
    return !this.isStopped && this.java.exitCode === null && this.java.signalCode === null;
  }

  stop(): void {
    this.isStopped = true;
    stop(this.java, this.folder);
  }
}

function archiveFlags(tools: Tools): string[] {
  const archive = classArchiveOf(tools);
  return existsSync(archive) ? ["-Xshare:auto", `-XX:SharedArchiveFile=${archive}`] : [];
}

function messageIn(line: string): Message {
  const message = JSON.parse(line) as Message;
  if (message.msg_body === undefined) throw new Error(`it only said ${line.slice(0, 200)}`);
  return message;
}

function wholeMessage(line: string): Message | undefined {
  return /"msg_type":"\w+"\}$/.test(line) ? (JSON.parse(line) as Message) : undefined;
}

function stop(java: ChildProcess, folder: string): void {
  if (java.pid !== undefined && java.exitCode === null && java.signalCode === null)
    process.kill(-java.pid, "SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
