// A process that is killed with SIGKILL cannot tidy up. So a second one reads a pipe from it, and
// when the pipe closes, ends the programs and frees the locks that were still in its care.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import type { Socket } from "node:net";

export type Charge =
  | { readonly group: number }
  | { readonly lock: string }
  /** A temporary folder, and the programs whose arguments name it. */
  | { readonly scratch: string };

let pipe: Socket | undefined;

/** Puts something in the guard's care, until the function returned is called. */
export function guard(charge: Charge): () => void {
  pipe ??= startGuard();
  const line = `${JSON.stringify(charge)}\n`;
  pipe.write(`+${line}`);
  return () => void pipe?.write(`-${line}`);
}

function startGuard(): Socket {
  const child = spawn(process.execPath, [createRequire(import.meta.url).resolve("#guard")], {
    stdio: ["pipe", "ignore", "ignore"],
    // Loading certificates can take Node longer than all the rest of its start.
    env: { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined },
    cwd: "/",
    detached: true,
  });
  const input = child.stdin as Socket;
  // If someone ends the guard, the next charge starts another.
  const forget = (): void => {
    if (pipe === input) pipe = undefined;
  };
  child.on("error", forget).on("exit", forget).unref();
  return input.on("error", forget).unref();
}

/** Has a process group end when this process does, even if it is killed. Call the result once the group has ended. */
export function guardProcessGroup(leader: number): () => void {
  return guard({ group: leader });
}
