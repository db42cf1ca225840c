// Which pure functions may depend on each other, through their bodies or their clauses. It goes by names alone, so
// it finds too many rather than too few.
import type { Body } from "@pcg/rust-mir";
import { bodiesOfFunction } from "@pcg/rust-mir/toolchain";
import { calleePath } from "../values/models/index.js";
import { genericScope, targetOf } from "./instances.js";
import type { Item } from "./items.js";
import { calleeIn, clausesOf, mayBePure, type Workspace } from "./workspace.js";

export class Cycles {
  private readonly edges = new Map<Item, readonly Item[]>();
  private readonly reached = new Map<Item, ReadonlySet<Item>>();

  constructor(private readonly workspace: Workspace) {}

  /** The functions on a cycle with this one. Empty unless it is recursive. */
  around(item: Item): Item[] {
    return [...this.reachedFrom(item)].filter((it) => this.reachedFrom(it).has(item));
  }

  /** The pure functions that it may use, at any remove. */
  reachedFrom(item: Item): ReadonlySet<Item> {
    let found = this.reached.get(item);
    if (!found) {
      const all = new Set(this.usedBy(item));
      for (const it of all) for (const next of this.usedBy(it)) all.add(next);
      found = all;
      this.reached.set(item, found);
    }
    return found;
  }

  private usedBy(item: Item): readonly Item[] {
    const known = this.edges.get(item);
    if (known) return known;
    const inherited = this.workspace.inheritedBy(item);
    const clauses = (["requires", "ensures", "predicate"] as const).flatMap((kind) =>
      clausesOf({ item, inherited }, kind),
    );
    const code = [
      ...(item.has("trusted") ? [] : [item]),
      ...clauses,
      ...(inherited?.clauses("ensures") ?? []),
    ];
    const bodies = code.flatMap(({ entry, crate }) =>
      (entry ? bodiesOfFunction(crate.dumped, entry) : []).map((it) => ({ crate, body: crate.bodyOf(it) })),
    );
    const used = bodies
      .flatMap(({ crate, body }) => this.calleesOf(body, crate))
      .filter((it) => mayBePure({ item: it, inherited: this.workspace.inheritedBy(it) }));
    this.edges.set(item, [...new Set(used)]);
    return used;
  }

  private calleesOf(body: Body, crate: Item["crate"]): Item[] {
    return body.blocks.flatMap(({ terminator }) => {
      if (terminator.kind !== "call" || terminator.callee.kind !== "constant") return [];
      const { ty } = terminator.callee;
      const path = calleePath(ty);
      if (!path || ty?.kind !== "fnDef") return [];
      const { inputs, output } = ty.signature;
      const callee = calleeIn(genericScope(crate.name, body), path, [...inputs, output], crate);
      // `a != b` on references comes down to the `eq` of their targets.
      if (callee.path.startsWith("std::cmp::PartialEq::") && callee.self) {
        const eq = {
          ...callee,
          path: "std::cmp::PartialEq::eq",
          self: targetOf(callee.self),
          args: [],
          signature: [],
        };
        return this.workspace.implsFor(eq).map(({ item }) => item);
      }
      const target = this.workspace.targetOf(callee);
      const impls =
        callee.self && !target?.isResolved ? this.workspace.implsFor(callee).map(({ item }) => item) : [];
      return [...(target ? [target.item] : []), ...impls];
    });
  }
}
