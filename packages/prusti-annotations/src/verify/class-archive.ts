// Java spends seconds on reading and checking Viper's 9,000 classes. From an archive it maps them into memory at once.
import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { runProgram } from "@pcg/rust-mir/toolchain";
import { classArchiveOf, findVerifier, VerifierError, type VerifierPaths } from "./install.js";
import { COLLECTOR, Server } from "./server.js";

/** It has each construct of a proof, and a step that fails, so that Viper loads the classes for them. */
const SAMPLE = `domain D {
  function f(x: Int, r: Ref): Int
  function both(a: Bool, b: Bool): Bool interpretation "and"
  axiom { forall x: Int, r: Ref :: { f(x, r) } 0 <= x ==> f(x, r) == (x < 2 ? x \\ 2 : x % 2 * 3) }
}
predicate Part(r: Ref)
predicate Whole(r: Ref) { acc(Part(r), 1/2) }
method callee(r: Ref) returns (n: Int) requires Whole(r) ensures Whole(r)
method caller(r: Ref, c: Bool) requires Part(r) {
  var n: Int := f(1, r) - 1
  fold Whole(r)
  if (c || !c) { n := callee(r) } else { inhale false }
  unfold Whole(r)
  exhale Part(r)
  inhale exists i: Int :: both(c, f(i, r) != n)
  assert forall i: Int :: 0 < i && c ==> f(i + 1, r) == n
  exhale Part(r)
}`;

/**
 * Lets later runs start sooner, by an archive of about 100 MB in the cache. It is made once for each Viper and Java.
 * Throws `VerifierError` if this Java cannot make one. Verifying works without it.
 */
export async function prepareVerifier(paths: VerifierPaths = {}, signal?: AbortSignal): Promise<void> {
  const tools = findVerifier(paths);
  const archive = classArchiveOf(tools);
  const java = (file: string, ...args: string[]): ReturnType<typeof runProgram> =>
    runProgram(
      tools.java,
      [COLLECTOR, `-XX:SharedArchiveFile=${file}`, "-cp", resolve(tools.viper), ...args],
      {
        signal,
      },
    ).catch((cause: unknown) => {
      signal?.throwIfAborted();
      throw new VerifierError(`cannot run ${tools.java}`, { cause });
    });
  // Java itself tells whether an archive is of its own release, and of this jar.
  if ((await java(archive, "-Xshare:on", "-version")).ok) return;
  mkdirSync(dirname(archive), { recursive: true });
  const draft = mkdtempSync(join(dirname(archive), "draft-"));
  try {
    const [list, made] = [join(draft, "classes"), join(draft, "archive")];
    const server = await Server.start(tools, [`-XX:DumpLoadedClassList=${list}`]);
    try {
      for await (const _ of server.verify(SAMPLE, signal ?? new AbortController().signal));
    } finally {
      server.stop();
    }
    const { ok, stdout, stderr } = await java(made, "-Xshare:dump", `-XX:SharedClassListFile=${list}`);
    if (!ok)
      throw new VerifierError(`Java cannot archive Viper's classes: ${(stdout + stderr).trim().slice(-300)}`);
    renameSync(made, archive);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
