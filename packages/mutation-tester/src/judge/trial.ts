// One body before rustc: the copies of it that each round compiles, and the verdicts so far.
import type { BorrowCheckerName } from "@pcg/rust-mir";
import { reachesOnlyOutOfOrder } from "../facts/loan-reach.js";
import { groupBy } from "../group-by.js";
import type { LeftOutReason } from "../left-out.js";
import { type Case, type Mutant, usedAfter } from "../mutant.js";
import { randomFor } from "../random.js";
import type { Items } from "../skeleton/items.js";
import { render } from "../skeleton/render.js";
import { Skeleton } from "../skeleton/skeleton.js";
import type { Line } from "../skeleton/writer.js";
import { planCopies } from "./batching.js";
import type { SkeletonError } from "./compile.js";
import { agreesWithPcg, areBorrowErrors, type Judgement, verdictOn } from "./verdict.js";

/** One kill in this many is judged again alone, as a check on batching. */
const RECHECK_ONE_IN = 200;

/** One function for rustc to check. Its mutants all test the order, or all test capabilities. */
export interface Copy {
  readonly trial: Trial;
  readonly mutants: readonly Mutant[];
  readonly checker: BorrowCheckerName;
}

export class Trial {
  /** Why the skeleton does not compile without mutants. */
  untranslated: string | undefined;
  readonly judgements = new Map<Mutant, Judgement>();
  /** The mutants that get no verdict, because rustc's errors turn out to say nothing of their claims. */
  readonly leftOut = new Map<Mutant, LeftOutReason>();
  private readonly capabilitySkeleton: Skeleton;
  private orderSkeleton: Skeleton | undefined;
  private readonly deadEnds = new Set<Mutant>();

  constructor(
    readonly subject: Case,
    private readonly items: Items,
  ) {
    const mutated = subject.mutants.map(({ place }) => place.local);
    this.capabilitySkeleton = new Skeleton(subject.facts, items, mutated, "static");
  }

  /** The body without mutants, and then every mutant. */
  firstCopies(batch: boolean): Copy[] {
    const byKind = groupBy(this.subject.mutants, (mutant) => usedAfter(mutant) !== undefined);
    const groups = [...byKind.values()].flatMap((mutants) => {
      const { copies, deadEnds } = planCopies(this.subject.facts, mutants);
      for (const mutant of deadEnds) this.deadEnds.add(mutant);
      return batch ? copies : mutants.map((mutant) => [mutant]);
    });
    return [[], ...groups].map((mutants) => ({ trial: this, mutants, checker: "nll" }));
  }

  /**
   * NLL lets a variable hold, at every point, each borrow that reaches it at some point. So a permitted
   * use that it rejects goes before Polonius, which knows the order of statements:
   *
   *     let r = &mut x;
   *     if .. { &mut x; use(list); unreachable }   // The list does not hold r yet, but NLL says E0499.
   *     list.push(r);
   */
  poloniusCopies(batch: boolean): Copy[] {
    const rejected = [...this.judgements.values()]
      .filter(({ mutant, verdict }) => mutant.bystander && verdict === "rejected")
      .map(({ mutant }) => mutant);
    for (const mutant of rejected) this.judgements.delete(mutant);
    const groups = batch ? planCopies(this.subject.facts, rejected).copies : rejected.map((it) => [it]);
    return groups.map((mutants) => ({ trial: this, mutants, checker: "polonius" }));
  }

  /** Each disagreement, and a few kills, in a copy of its own. */
  recheckCopies(seed: number): Copy[] {
    const randomBelow = randomFor(seed, this.subject.facts.body.id);
    return [...this.judgements.values()]
      .filter(({ alone, verdict }) => !alone && verdict !== "accepted")
      .filter(({ verdict }) => verdict !== "killed" || randomBelow(RECHECK_ONE_IN) === 0)
      .map(({ mutant, byPolonius }) => ({
        trial: this,
        mutants: [mutant],
        checker: byPolonius ? "polonius" : "nll",
      }));
  }

  render({ mutants }: Copy, functionName: string): Line[] {
    const skeleton = mutants.some(usedAfter) ? this.skeletonForOrder() : this.capabilitySkeleton;
    return render(skeleton, functionName, mutants, this.deadEnds);
  }

  record({ mutants, checker }: Copy, errors: readonly SkeletonError[], reproduce: () => string): void {
    if (mutants.length === 0) this.untranslated = describe(errors[0]);
    const inBody = errors.filter(({ role }) => !role);
    const byMutant = groupBy(errors, ({ role }) => (role?.kind === "access" ? role.mutant : undefined));
    const controlErrors = errors.filter(({ role }) => role?.kind === "control");
    const alone = mutants.length === 1;
    for (const mutant of mutants) {
      const inControl = controlErrors.filter(
        ({ role }) => role?.kind === "control" && role.mutants.includes(mutant),
      );
      const earlier = this.judgements.get(mutant)?.verdict;
      const own = [...(byMutant.get(mutant) ?? []), ...inControl];
      const verdict = verdictOn(mutant, codesOf(own), codesOf(inBody));
      const isUncontrolled = inControl.length > 0 && areBorrowErrors(codesOf(inControl));
      const isLastWord = checker === "polonius" && verdict === "rejected" && inBody.length === 0;
      if (isUncontrolled || (isLastWord && this.usesEarlierCopy(mutant))) {
        this.judgements.delete(mutant);
        this.leftOut.set(mutant, isUncontrolled ? "controlRejected" : "earlierCopy");
        continue;
      }
      this.judgements.set(mutant, {
        mutant,
        verdict,
        error: describe(own[0] ?? inBody[0]),
        alone,
        overturned: earlier !== undefined && earlier !== verdict,
        ...(checker === "polonius" && { byPolonius: true }),
        ...(alone && !agreesWithPcg(verdict) && { reproduction: reproduce() }),
      });
    }
  }

  private usesEarlierCopy({ point, place, bystander }: Mutant): boolean {
    return bystander !== undefined && reachesOnlyOutOfOrder(this.subject.facts, point, place, bystander);
  }

  private skeletonForOrder(): Skeleton {
    const { facts, mutants } = this.subject;
    const mutated = mutants.flatMap((mutant) => {
      const used = usedAfter(mutant);
      return used ? [mutant.place.local, used.local] : [];
    });
    this.orderSkeleton ??= new Skeleton(facts, this.items, mutated, "local");
    return this.orderSkeleton;
  }
}

function codesOf(errors: readonly SkeletonError[]): string[] {
  return errors.map(({ code }) => code);
}

function describe(error: SkeletonError | undefined): string | undefined {
  return error && `${error.code}: ${error.message}`;
}
