// Puts the summary of each callee in at its call, with the call's own arguments and allocations.
import { type Application, type Code, operationAt, timed } from "../lower/code.js";
import { type Access, at, type Operation, PANIC, PENDING, SINK, SOURCE, Timing } from "../lower/operation.js";
import type { Summary } from "./summary.js";

export interface Callee {
  readonly summary: Summary;
}

/** All operations of a body, in the order of their points within each block. */
export function expand(code: Code, calleeOf: (application: Application) => Callee): Operation[] {
  let calls = 0;
  const visit = (group: Code, isOptional: boolean): Operation[] => {
    const applied: Operation[] = [];
    for (const application of group.applications) {
      const callee = calleeOf(application);
      const id = calls++;
      if (!isOptional || callee.summary.isGlobal) apply(application, callee, id, applied);
    }
    const nested = group.callbacks.flatMap((it) => visit(it, true));
    const isNeeded = !isOptional || applied.length + nested.length > 0 || group.operations.some(isGlobal);
    return isNeeded ? [...group.operations, ...applied, ...nested] : [];
  };
  const all = visit(code, false);
  if (all.length === code.operations.length) return all;
  // Pointers settle in fewer passes if each call's operations stand where the call does.
  const rank = new Map<number, number>();
  for (const { point } of all) if (!rank.has(point)) rank.set(point, rank.size);
  return all.sort((a, b) => (rank.get(a.point) as number) - (rank.get(b.point) as number));
}

function isGlobal({ called, target, sources }: Operation): boolean {
  return called !== undefined || [target, ...sources].some((it) => `${it?.root}`.startsWith("static "));
}

function apply(application: Application, callee: Callee, id: number, operations: Operation[]): void {
  const { site, args, result, pending, onlySinks } = application;
  const translated = new Map<Access, Access | undefined>();
  const baseOf = ({ root }: Access): Access | undefined => {
    if (typeof root === "number") return root === 0 ? result : args[root - 1];
    if (root === PANIC || root === PENDING) return root === PANIC ? site.panic : pending;
    return root.startsWith("new ") ? at(`new ${id} ${root}`) : at(root);
  };
  const translate = (access: Access): Access | undefined => {
    if (!translated.has(access)) {
      const base = baseOf(access);
      const steps = base && (base.steps.length === 0 ? access.steps : [...base.steps, ...access.steps]);
      translated.set(access, base && steps && { root: base.root, steps, knownAs: `${id} ${access.knownAs}` });
    }
    return translated.get(access);
  };
  const [now, later] = [timed(site, Timing.call), timed(site, Timing.concurrent)];
  for (const { kind, target, sources, isConcurrent, port, ...details } of callee.summary.transfers) {
    const into = onlySinks && target.root !== SINK ? undefined : translate(target);
    const from = sources.flatMap((it) => translate(it) ?? []);
    if (!into || (kind !== "compute" && from.length === 0)) continue;
    const leadsOn = port && (port.kind !== "out" || sources.some(({ root }) => root === SOURCE));
    const passage = leadsOn ? { callee, kind: port.kind, port: port.name } : undefined;
    operations.push(operationAt(isConcurrent ? later : now, kind, into, from, { ...details, passage }));
  }
}
