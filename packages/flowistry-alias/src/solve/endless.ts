// A function that calls itself on every path never returns, so its fixed point says that it does nothing.
// To someone who asks what became of a value that was lent to it, the call is the answer all the same.
import { endOf } from "@pcg/rust-mir";
import type { Application, Code } from "../lower/code.js";
import type { ControlFlow } from "../lower/control-flow.js";
import { BEYOND } from "../lower/operation.js";
import type { Scope } from "../program/scope.js";
import type { Summary, Transfer } from "./summary.js";

interface Member<T> {
  readonly instance: T;
  readonly flow: ControlFlow;
  readonly code: Code;
}

/** The functions of a recursive group in which each way to a return leads through a call of another such. */
export function endlessAmong<T>(
  group: readonly Member<T>[],
  calledBy: (application: Application) => T | undefined,
): Member<T>[] {
  const endless = new Set<T | undefined>(group.map(({ instance }) => instance));
  const canReturn = ({ flow, code }: Member<T>): boolean => {
    const stuck = new Set(
      code.applications
        .filter((it) => it.site.isCertain && endless.has(calledBy(it)))
        .map(({ site }) => site.point),
    );
    const reached = new Set([0]);
    for (const block of reached)
      if (!stuck.has(endOf(flow.body.blocks[block])))
        for (const next of flow.successors[block]) reached.add(next);
    return stuck.size === 0 || flow.returns().some((point) => reached.has(flow.blockOf[point]));
  };
  for (let size = -1; size !== endless.size; ) {
    size = endless.size;
    for (const member of group)
      if (endless.has(member.instance) && canReturn(member)) endless.delete(member.instance);
  }
  return group.filter(({ instance }) => endless.has(instance));
}

export function touchingArguments({
  summary,
  scope,
}: {
  readonly summary: Summary;
  readonly scope: Scope;
}): Summary {
  const touches = Array.from(
    { length: scope.body.argCount },
    (_, i): Transfer => ({
      kind: "compute",
      target: { root: i + 1, steps: [BEYOND] },
      sources: [],
      carries: "data",
      replaces: false,
      frozen: false,
      isConcurrent: false,
      port: undefined,
    }),
  );
  return { ...summary, transfers: [...summary.transfers, ...touches] };
}
