import { type AnalyseOptions, analyse } from "@pcg/pcg-core";
import type { Path } from "@pcg/rust-mir";
import type { BodyEntry, Crate } from "@pcg/rust-mir/toolchain";
import { dependences, type FlowOptions } from "./dependences.js";
import type { CallTerminator, Summary } from "./effects.js";

/** The functions of one crate, each analysed once, when a call first enters it. */
export class Callees {
  private readonly summaries = new Map<string, Summary | undefined>();
  private readonly byLastName = new Map<string, BodyEntry[]>();

  constructor(
    private readonly crate: Crate,
    private readonly options: AnalyseOptions = {},
  ) {
    for (const entry of crate.bodies) {
      const name = last(entry.name).replace(/#\d+$/, "");
      this.byLastName.set(name, [...(this.byLastName.get(name) ?? []), entry]);
    }
  }

  /** @internal Nothing for a callee that is not known for certain, or that is already being entered. */
  summaryOf({ callee }: CallTerminator, options: FlowOptions): Summary | undefined {
    const entry =
      callee.kind === "constant" && callee.ty?.kind === "fnDef" ? this.find(callee.ty.path) : undefined;
    if (!entry || entry.rejections) return undefined;
    const key = `${entry.id} ${!!options.ignoreMutability} ${!!options.aliasByType}`;
    if (!this.summaries.has(key)) {
      this.summaries.set(key, undefined);
      this.summaries.set(key, dependences(analyse(this.crate.body(entry), this.options), options).summary());
    }
    return this.summaries.get(key);
  }

  private find({ name, self }: Path): BodyEntry | undefined {
    const namesakes = this.byLastName.get(last(name)) ?? [];
    const owner = name.slice(0, Math.max(0, name.lastIndexOf("::")));
    const type = self ? (self.kind === "named" ? self.path.name : "") : owner;
    const ending =
      self && owner ? `<${last(type)} as ${last(owner)}>::${last(name)}` : `${last(type)}::${last(name)}`;
    // A trait's own method is only a default, so a call through the trait needs a type of this crate.
    const matches = namesakes.filter((entry) => {
      const plain = entry.name.replace(/#\d+$/, "");
      return this.crate.layouts.has(type) ? `::${plain}`.endsWith(`::${ending}`) : !self && plain === name;
    });
    return matches.length === 1 ? matches[0] : undefined;
  }
}

function last(path: string): string {
  return path.slice(path.lastIndexOf(":") + 1);
}
