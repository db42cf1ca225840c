import { LimitError, type Limits } from "@pcg/rust-mir";

/** The command cannot run as it was asked. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

export const EXIT = { ok: 0, failed: 1, couldNotRun: 2 } as const;

const LIMIT_FLAGS: Record<keyof Limits, string> = {
  statements: "--max-statements",
  typeDepth: "--max-type-depth",
  seconds: "--max-seconds",
};

/** An error's message, with the flag that lifts it if it is a limit. */
export function messageOf(error: unknown): string {
  if (error instanceof LimitError) return `${error.message}: raise it with ${LIMIT_FLAGS[error.limit]}`;
  return error instanceof Error ? error.message : String(error);
}
