// What the main thread and the workers say to each other.
import type { BorrowCheckerName, Limits } from "@pcg/rust-mir";
import type { BodyEntry, CrateHandle } from "@pcg/rust-mir/toolchain";

export interface Settings {
  readonly borrowChecker: BorrowCheckerName;
  readonly limits: Limits;
}

export interface Jobs {
  readonly analyze: { readonly settings: { readonly check: boolean }; readonly result: undefined };
}

export type JobName = keyof Jobs;

export interface Task {
  readonly job: JobName;
  readonly settings: Settings & Jobs[JobName]["settings"];
  readonly handle: CrateHandle;
  readonly entries: readonly BodyEntry[];
}

export type FailureKind =
  "unreadable dump" | "over a limit" | "out of time" | "check failed" | "rejected" | "crash";

export interface Failure {
  readonly failure: FailureKind;
  readonly reason: string;
}

export type BodyResult<R> =
  | Failure
  | {
      readonly failure?: undefined;
      readonly statements: number;
      readonly seconds: number;
      readonly result: R;
    };
