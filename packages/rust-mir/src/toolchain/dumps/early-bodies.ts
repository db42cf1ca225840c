// Bodies that were parsed while rustc still ran, until the finished crate asks for them.
import { isDeepStrictEqual } from "node:util";
import type { Body } from "../../model/body.js";
import { DumpError, LimitError, type Limits } from "../../model/errors.js";
import type { BodyEntry } from "./body-entry.js";

interface Draft {
  readonly handle: string;
  body(entry: BodyEntry, limits: Partial<Limits>): Body;
}

export class EarlyBodies {
  private readonly parsed = new Map<string, Body>();

  constructor(private readonly limits: Partial<Limits>) {}

  parse(draft: Draft, entries: readonly BodyEntry[]): void {
    for (const entry of entries) {
      try {
        this.parsed.set(keyOf(draft.handle, entry), draft.body(entry, this.limits));
      } catch (error) {
        // The finished crate parses it again, and reports what is still wrong then.
        if (!(error instanceof DumpError || error instanceof LimitError)) throw error;
      }
    }
  }

  /** Gives a body once, and only if rustc has not written its dump again. */
  take(handle: string, entry: BodyEntry, limits: Partial<Limits> = {}): Body | undefined {
    const key = keyOf(handle, entry);
    const body = this.parsed.get(key);
    if (!body || entry.unchecked || entry.rejections || !isDeepStrictEqual(limits, this.limits))
      return undefined;
    this.parsed.delete(key);
    // A draft has no names yet. A copy would lose what is remembered of the body by its identity.
    return Object.assign(body, { name: entry.name });
  }
}

function keyOf(handle: string, { id, checksum }: BodyEntry): string {
  return `${handle} ${id} ${checksum}`;
}
