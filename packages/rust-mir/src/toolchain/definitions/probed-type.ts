// The type that a question is about, as a probe writes it and as the probe's dumps give it back.
import type { Question } from "../../definitions/foreign-types.js";
import { Outlives } from "../../facts/outlives.js";
import type { Body } from "../../model/body.js";
import { STATIC_REGION, type Ty } from "../../model/ty.js";
import type { Outcome, Request } from "./probe.js";

/** Asks for runs of rustc until it has its answer. Many inquiries share each run. */
export type Inquiry<T> = Generator<Request, T | undefined, Outcome>;

const STAND_IN = /\bPcg(\d+)(?:\/#\d+)?/g;
/** Each round finds the bounds that those of the round before bring with them. */
const MAX_BOUND_ROUNDS = 4;

/** `Pcg0` or `<Pcg0 as Iterator>::Item`, of which rustc knows only what the probe declares. */
export function isStandIn(type: string): boolean {
  return /^<*Pcg\d+\b/.test(type);
}

export class ProbedType {
  readonly text: string;
  /** Without its arguments. */
  readonly path: string;
  /** Its definition demands traits of its arguments, which `run` has added. */
  neededBounds = false;
  private readonly generics: string;
  private readonly predicates = new Set<string>();
  /** The positions of the lifetimes among the placeholders. */
  private readonly lifetimes: number[] = [];

  constructor({ type, placeholders }: Question, extraBound?: string) {
    const others: string[] = [];
    placeholders.forEach((placeholder, position) => {
      if (placeholder.kind === "lifetime") this.lifetimes.push(position);
      else
        others.push(
          placeholder.kind === "const" ? `const Pcg${position}: ${placeholder.type}` : `Pcg${position}`,
        );
      const bounds =
        placeholder.kind === "type" ? [...placeholder.bounds, ...(extraBound ? [extraBound] : [])] : [];
      for (const bound of bounds) this.predicates.add(`Pcg${position}: ${bound}`);
    });
    // A lifetime with a bound is numbered in the order of its declaration, from `'?1`.
    this.generics = [...this.lifetimes.map((position) => `'r${position}: 'r${position}`), ...others].join(
      ", ",
    );
    this.text = type.replace(/\$(\d+)/g, (_, position: string) =>
      this.lifetimes.includes(+position) ? `'r${position}` : `Pcg${position}`,
    );
    this.path = this.text.split("<")[0];
  }

  function(name: string, signature: string, body = ""): string {
    // Naming the type in the body keeps rustc from building MIR for an ill-formed one, which crashes it.
    const code = `let _: &${this.text}; ${body}`;
    return `fn ${name}<${this.generics}>${signature} where ${[...this.predicates].join(", ")} { ${code} }`;
  }

  /**
   * Runs items that mention the type. `Peekable<Pcg0>` is a type only if `Pcg0: Iterator`, which rustc's
   * error says, so they are run again with such bounds. Gives nothing if the type stays ill-formed.
   */
  *run(items: () => string[]): Inquiry<Outcome> {
    for (let round = 0; round < MAX_BOUND_ROUNDS; round++) {
      const wellFormed = this.function("well_formed", `(_: &${this.text})`);
      const outcome = yield { wants: "diagnostics", items: [...items(), wellFormed] };
      const errors = outcome.errors.at(-1) ?? [];
      if (errors.length === 0) return outcome;
      const before = this.predicates.size;
      for (const { type, trait } of errors.flatMap((error) => error.unmetBounds)) {
        if (type.includes("Pcg")) this.predicates.add(`${type}: ${trait}`);
      }
      if (this.predicates.size === before) break;
      this.neededBounds = true;
    }
    return undefined;
  }

  /** A type from one of the probe's dumps, with the question's placeholders. */
  template(ty: Ty, body: Body): string {
    const outlives = new Outlives(body);
    return ty.text.replace(STAND_IN, "$$$1").replace(/'\?(\d+)/g, (_, region: string) => {
      const position = this.lifetimes[(outlives.freeRegion(+region) ?? STATIC_REGION) - 1];
      return position === undefined ? `'?${STATIC_REGION}` : `$${position}`;
    });
  }
}
