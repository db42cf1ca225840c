import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer } from "node:net";
import { Queue } from "bullmq";
import { afterEach, beforeEach, expect, test } from "vitest";
import { fileWith, folderWith, pcg, start, until } from "./support.js";

const CRATES = ["itoa@1.0.15", "fnv@1.0.7", "scopeguard@1.2.0"];
let url: string;
let children: { kill(signal: string): unknown }[];

beforeEach(async () => {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const redis = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""], {
    cwd: folderWith({}),
  });
  let log = "";
  redis.stdout.on("data", (chunk) => {
    log += chunk;
  });
  [url, children] = [`redis://127.0.0.1:${port}`, [redis]];
  await until(() => log.includes("Ready to accept"));
});
afterEach(() => {
  for (const child of children) child.kill("SIGKILL");
});

function launch(args, env = {}) {
  const started = start([...args, "--queue", url], { env });
  children.push(started.child);
  return started;
}

function worker(env = {}) {
  return launch(["worker", "-j", "1"], { PCG_CACHE: folderWith({}), ...env });
}

test("two workers give the reports of a local run", async () => {
  const workers = [worker(), worker()];
  for (const args of [
    ["analyze", "--check"],
    ["mutate", "--max-per-function", "5"],
    ["viper", "--out", folderWith({})],
  ]) {
    const command = [...args, ...CRATES, "--json"];
    const [queued, local] = [await launch(command).ended, await pcg(command)];
    expect([queued.status, queued.stdout]).toEqual([0, local.stdout]);
  }
  expect(workers.map(({ output }) => output.stderr.includes("Finished"))).toEqual([true, true]);
});

test("a killed worker and a restarted coordinator lose and repeat nothing", async () => {
  const command = ["analyze", ...CRATES, "--json"];
  const [first, doomed] = [launch(command), worker()];
  await until(() => doomed.output.stderr.includes(`Started analyze ${CRATES[1]}`));
  doomed.child.kill("SIGKILL");
  first.child.kill("SIGKILL");
  const heir = worker();
  expect((await launch(command).ended).stdout).toBe((await pcg(command)).stdout);
  const finished = (doomed.output.stderr + heir.output.stderr).match(/(?<=Finished analyze )\S+/g);
  expect(finished.sort()).toEqual(CRATES.toSorted());
});

test("a worker with another toolchain leaves the job to one with the right one", async () => {
  const RUSTC = fileWith("#!/bin/sh\nprintf 'rustc 1.90.0\\nhost: x\\nrelease: 1.90.0\\n'\n", "rustc");
  chmodSync(RUSTC, 0o755);
  const [other, run] = [worker({ RUSTC }), launch(["analyze", CRATES[1]])];
  await until(() => other.output.stderr.includes(`Refused ${CRATES[1]}: it needs rustc`));
  worker();
  expect([(await run.ended).status, other.output.stderr.includes("Started")]).toEqual([0, false]);
});

test("paths and arguments for rustc go on no queue, and no worker takes them", async () => {
  expect((await launch(["analyze", fileWith("")]).ended).stderr).toContain("only registry crates");
  const queue = new Queue("pcg", { connection: { url } });
  const { id } = await queue.add("analyze", {
    command: "analyze",
    target: "./here",
    flags: { rustcArgs: ["--help"] },
  });
  worker();
  const reason = await until(async () => (await queue.getJob(id)).failedReason).finally(() => queue.close());
  expect(reason).toMatch(/^not a valid job: target.*rustcArgs/);
});

test("a crate that could not be fetched is tried again by the next run", async () => {
  const command = ["analyze", CRATES[1], "--json"];
  const cutOff = worker({ CARGO_HOME: folderWith({}), CARGO_NET_OFFLINE: "true" });
  expect(JSON.parse((await launch(command).ended).stdout).unbuildable).toHaveLength(1);
  cutOff.child.kill("SIGTERM");
  await cutOff.ended;
  worker();
  expect(await launch(command).ended).toMatchObject({ status: 0 });
});
