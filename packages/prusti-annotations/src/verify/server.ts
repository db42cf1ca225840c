// One JVM that verifies many files, over HTTP on the loopback interface.

import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { guardProcessGroup } from "@pcg/rust-mir/toolchain";
import { findVerifier, VerifierError, type VerifierPaths } from "./install.js";

export interface ViperError {
  readonly tag: string;
  readonly text: string;
  readonly position?: { readonly start?: string } | string;
}

export interface Message {
  readonly msg_type: string;
  readonly msg_body: {
    readonly kind?: string;
    readonly status?: string;
    readonly message?: string;
    readonly details?: {
      readonly entity?: { readonly name: string };
      readonly result?: { readonly errors?: readonly ViperError[] };
    };
  };
}

export class Server {
  private files = 0;

  private constructor(
    private readonly java: ChildProcess,
    private readonly folder: string,
    private readonly url: string,
  ) {}

  static async start(paths: VerifierPaths): Promise<Server> {
    const { viper, z3 } = findVerifier(paths);
    const folder = mkdtempSync(join(tmpdir(), "pcg-viper-"));
    // The server splits its arguments at spaces, so files are named from its own folder.
    symlinkSync(resolve(z3), join(folder, "z3"));
    const flags = [
      "-Xss128m",
      "-XX:+UseSerialGC",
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
    ];
    const program = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "java") : "java";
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
        const port = /(?:localhost|127\.0\.0\.1):(\d+)\D/.exec(output)?.[1];
        if (port) found(`http://127.0.0.1:${port}`);
      };
      java.stdout.on("data", read);
      java.stderr.on("data", read);
      java.on("error", () =>
        fail(
          new VerifierError(
            `cannot run ${program}: Viper needs Java 11 or later (on Debian, default-jre-headless)`,
          ),
        ),
      );
      java.on("close", () => fail(new VerifierError(`Viper did not start: ${output.trim()}`)));
    }).catch((error: unknown) => {
      end();
      throw error;
    });
    return new Server(java, folder, url);
  }

  /** All that Silicon reports on a program. */
  async verify(program: string, seconds: number, signal?: AbortSignal): Promise<Message[]> {
    const file = `proof${this.files++}.vpr`;
    writeFileSync(join(this.folder, file), program);
    const arg = `silicon --disableCaching --numberOfParallelVerifiers 1 --timeout ${Math.ceil(seconds)} --z3Exe ./z3 ${file}`;
    const request = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ arg }),
      signal,
    };
    const { id } = (await (await fetch(`${this.url}/verify`, request)).json()) as { id: number };
    if (!(id >= 0)) throw new VerifierError("Viper refused a job");
    const text = await (await fetch(`${this.url}/verify/${id}`, { signal })).text();
    rmSync(join(this.folder, file), { force: true });
    return text.split("\n").flatMap((line) => (line.trim() ? [JSON.parse(line) as Message] : []));
  }

  stop(): void {
    stop(this.java, this.folder);
  }
}

function stop(java: ChildProcess, folder: string): void {
  if (java.pid !== undefined && java.exitCode === null && java.signalCode === null)
    process.kill(-java.pid, "SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
