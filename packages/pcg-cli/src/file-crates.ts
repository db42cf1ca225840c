// The crates of a FILE:LINE. This imports little, so that rustc can start before the command's code has loaded.
import { type Crate, prepareSource, Workspace } from "@pcg/rust-mir/toolchain";
import { dumpOptions, type Flags, type Invocation, manifestOf } from "./options.js";

interface Open {
  readonly key: string;
  readonly workspace: Workspace;
  onProgress?: (doing: string) => void;
}

let open: Open | undefined;

/** See `Workspace.cratesOf`. A second call with the same flags joins the first. */
export function cratesOfFile(
  file: string,
  at: { line: number; column?: number } | undefined,
  flags: Flags,
  invocation: Invocation,
  onProgress?: (doing: string) => void,
): Promise<readonly Crate[]> {
  const options = dumpOptions(flags, invocation);
  const key = JSON.stringify(options);
  if (open?.key !== key) {
    void open?.workspace.close();
    const report = (doing: string): void => {
      // Until the compiler ends, this process has nothing else to do.
      if (doing.startsWith("checking")) prepareSource(file);
      open?.onProgress?.(doing);
    };
    open = { key, workspace: new Workspace({ ...options, onProgress: report }) };
  }
  open.onProgress = onProgress;
  return open.workspace.cratesOf(file, at, { manifest: manifestOf(flags) });
}

/** Starts on a position as the user typed it. Whatever is wrong with it, the command itself reports. */
export function startCompiling(position: string, flags: Flags, invocation: Invocation): void {
  const [, file, line] = /^(.+?):(\d+)(?:[-:\d]*)$/s.exec(position) ?? [];
  if (file) cratesOfFile(file, { line: +line }, flags, invocation).catch(() => undefined);
}

/** Stops a compiler that the command did not wait for. */
export async function stopCompiling(): Promise<void> {
  await open?.workspace.close();
}
