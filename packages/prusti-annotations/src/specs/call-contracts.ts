// Gives each call its contract, in code and within specifications alike.
import type { Pcg } from "@pcg/pcg-core";
import { instructionAt, type Path, type Point } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { integerType } from "../values/integers.js";
import { modelsOf, standardFunction } from "../values/models/index.js";
import { current, final, pointee, snapshotOf, UNIT } from "../values/snapshots.js";
import type { Call, Clause, Contract } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { and, apply, as, atMost, equal, implies, not, TRUE, variable } from "../viper/build.js";
import { allOf, Clauses } from "./clauses.js";
import { purityOf } from "./conditions.js";
import type { Context, Session } from "./context.js";
import { type Evaluation, factsOnly } from "./evaluation.js";
import { awaitedCall, refuseAsyncPledges } from "./futures.js";
import { type Scope, type Type, targetOf, textOf, typeIn } from "./instances.js";
import type { SpecifiedItems } from "./items.js";
import { factsOf, inClausesOf, isExhausted, sortOf, symbolOf } from "./pure-facts.js";
import { quantify } from "./quantifiers.js";
import { isOfType, isValueOf } from "./ranges.js";
import { partsDecide } from "./structural.js";
import { holdsMutableBorrow, intrinsicName } from "./times.js";
import { type Callee, calleeIn, clausesOf, isPure, mayBePure, type Target } from "./workspace.js";

export interface Site {
  readonly pcg: Pcg;
  readonly point: Point;
  readonly scope: Scope;
  readonly crate: SpecifiedItems | undefined;
}

const IDENTITIES = ["old", "before_expiry", "snap"];

/** The function that is called at a point, with the caller's types put in. */
export function calleeAt(path: Path, { pcg, point, scope, crate }: Site): Callee | undefined {
  const call = instructionAt(pcg.body, point);
  if (call.kind !== "call" || call.callee.kind !== "constant" || call.callee.ty?.kind !== "fnDef")
    return undefined;
  const { inputs } = call.callee.ty.signature;
  const { places } = pcg.facts;
  const types = call.args.map((it, i) =>
    it.kind === "constant" ? (it.ty ?? inputs[i]) : places.of(it.place).ty,
  );
  return calleeIn(scope, path, [...types, places.of(call.target).ty], crate);
}

/** The calls of one body. `outer` is there if the body is being turned into an expression. */
export class CallContracts {
  constructor(
    private readonly session: Session,
    private readonly context: Context,
    private readonly outer?: Evaluation,
  ) {}

  /** Nothing if no specification speaks of the callee. */
  at(path: Path, site: Site): Contract | undefined {
    const { session, outer } = this;
    const callee = calleeAt(path, site);
    if (!callee) return undefined;
    const intrinsic = intrinsicName({ name: callee.path });
    if (intrinsic !== undefined) return { value: (call) => this.intrinsic(intrinsic, call) };
    const structural = this.structural(callee);
    if (structural) return structural;
    const target = session.workspace.targetOf(callee);
    if (
      target &&
      purityOf(session, target) === TRUE &&
      (outer || session.standingOf(target.item) !== "unknown")
    )
      return this.pure(target);
    if (!outer && callee.path === "std::future::Future::poll") return this.poll(site, target);
    if (!outer) return target && this.impure(target, site.point);
    if (outer.isPreparingPanic && !target && standardFunction(path)) return { value: () => UNIT };
    // A model of std would write through the reference, which an expression cannot do.
    if (callee.signature.some(({ head }) => head === "&mut") || modelsOf(path).length === 0)
      throw new UnsupportedError(
        `a call of \`${callee.path}\`, which is not \`#[pure]\`, where there may be no effects`,
      );
    return undefined;
  }

  private impure(target: Target, point: Point): Contract {
    const { session, context } = this;
    if (target.item.hasContract || target.inherited?.hasContract) session.use(target);
    const clauses = new Clauses(session, target, context);
    const requires = (call: Call): Clause[] => [
      ...this.signs(call),
      ...clauses.ofKind("requires", call, factsOnly(call)),
    ];
    if (target.item.declared.isAsync) {
      refuseAsyncPledges(target);
      const ensures = (call: Call): [] => {
        if (clausesOf(target, "ensures").length > 0)
          session.awaited.set(point, (result) =>
            clauses.ofKind("ensures", { ...call, result }, factsOnly(call)),
          );
        return [];
      };
      return { requires, ensures };
    }
    // A pure function gets here if its own proof has failed.
    const isUnproved = mayBePure(target) && session.standingOf(target.item) !== "verified";
    return {
      requires,
      ensures: (call, result) => (isUnproved ? [] : clauses.promises({ ...call, result }, factsOnly(call))),
      onExpiry: (call, result) => clauses.ofKind("demandedOnExpiry", { ...call, result }, factsOnly(call)),
    };
  }

  private poll({ pcg, point }: Site, target: Target | undefined): Contract | undefined {
    const call = awaitedCall(pcg, point);
    const promised = call === undefined ? undefined : this.session.awaited.get(call);
    if (!promised) return target && this.impure(target, point);
    return {
      ensures: ({ resultType }, poll) => {
        const snapshot = snapshotOf(pcg.body, resultType);
        if (!snapshot) throw new UnsupportedError("an `.await`, without the definition of `Poll`", { point });
        const holds = allOf(promised(snapshot.field(poll, 0, "Ready")));
        return [{ condition: implies(snapshot.is(poll, "Ready"), holds) }];
      },
    };
  }

  private pure(target: Target): Contract {
    const { session, context, outer } = this;
    const { item, signature } = target;
    if (item.isPredicate && !context.isGhost)
      throw new UnsupportedError(`a call of the predicate \`${item.path}\` outside a specification`);
    if (holdsMutableBorrow(signature[signature.length - 1]))
      throw new UnsupportedError(`\`${item.path}\`, which is \`#[pure]\` but returns a \`&mut\``);
    if (item.declared.isAsync)
      throw new UnsupportedError(`\`${item.path}\`, which is \`#[pure]\` and \`async\``);
    session.use(target);
    const clauses = new Clauses(session, target, inClausesOf(item, context));
    let demands: Clause[] = [];
    return {
      requires: (call) => {
        if (!isExhausted(item, context)) demands = clauses.ofKind("requires", call, factsOnly(call));
        return [...(outer ? [] : this.signs(call)), ...demands];
      },
      value: (call) => {
        const args = call.args.map((it, i) =>
          as(sortOf(signature[i]), signature[i].head === "&mut" ? current(it) : it),
        );
        if (outer) context.onPureCall?.(target, args, call, outer.point);
        const typed = context.isGhost
          ? args.map((it, i) => isOfType(it, signature[i], session.assumeNoOverflow))
          : [];
        args.forEach((it, i) => {
          if (session.quantified.has(textOf(targetOf(signature[i]))))
            call.assume(implies(typed[i] ?? TRUE, isValueOf(it, signature[i])));
        });
        call.assume(implies(and(...typed, allOf(demands)), factsOf(session, target, args, context)));
        const symbol = symbolOf(target);
        outer?.notePureCall(symbol, args);
        return apply(symbol, ...args);
      },
      ensures: ({ args }) =>
        args.flatMap((it, i) =>
          signature[i].head === "&mut" && !outer ? [{ condition: equal(final(it), current(it)) }] : [],
        ),
    };
  }

  /** A callee takes its unsigned arguments to be at least 0, which unbounded arithmetic does not ensure. */
  private signs({ args, types }: Call): Clause[] {
    const message = "an unsigned argument of this call may be negative";
    const unsigned = args.filter(
      (_, i) => this.session.assumeNoOverflow && integerType(types[i])?.signed === false,
    );
    return unsigned.map((it) => ({ condition: atMost(0, it), message }));
  }

  private intrinsic(name: string, call: Call): Expr {
    const { session, context, outer } = this;
    const { args, types } = call;
    if (!outer || !context.isGhost)
      throw new UnsupportedError(`a call of \`${name}\` outside a specification`);
    if (IDENTITIES.includes(name)) return args[0];
    if (name === "snapshot_equality") {
      const [a, b] = args.map((it, i) => pointee(it, types[i]).value);
      // A type parameter that stands for a `&mut` hides it from `pointee`.
      const type = typeIn(outer.code.scope, pointee(args[0], types[0]).ty);
      call.assume(and(partsDecide(a, type), partsDecide(b, type)));
      return equal(a, b);
    }
    if (name !== "forall" && name !== "exists") throw new UnsupportedError(`\`prusti_contracts::${name}\``);
    const inner = { ...context, quantifiers: context.quantifiers + 1 };
    return quantify(name, outer, context.quantifiers, call, session, (code, sink) =>
      session.evaluate(code, inner, sink),
    );
  }

  /** `clone`, `==` and `!=`, where they are derived or come down to a pure `eq`. */
  private structural(callee: Callee): Contract | undefined {
    const { path, self, signature } = callee;
    const { structure, workspace } = this.session;
    if (path === "std::clone::Clone::clone" && self && structure.clonesByValue(self))
      return { value: ({ args }) => args[0] };
    if (
      !self ||
      !/^std::cmp::PartialEq::(?:eq|ne)$/.test(path) ||
      textOf(signature[0]) !== textOf(signature[1])
    )
      return undefined;
    const polarised = (it: Expr): Expr => (path.endsWith("ne") ? not(it) : it);
    const same = ([a, b]: readonly Expr[]): Expr | undefined => structure.equality(a, b, self);
    if (same([variable("a", "Value"), variable("b", "Value")]))
      return {
        value: ({ args, assume }) => {
          assume(and(...args.map((it) => partsDecide(it, self))));
          return polarised(same(args) as Expr);
        },
      };
    const inner = targetOf(self);
    const reference: Type = { ...signature[0], args: [inner] };
    const eq = {
      ...callee,
      path: "std::cmp::PartialEq::eq",
      self: inner,
      args: [inner],
      signature: [reference, reference, signature[2]],
    };
    const target = workspace.targetOf(eq);
    const overridesNe = path.endsWith("ne") && workspace.implsFor({ ...eq, path }).length > 0;
    if (!target || !isPure(target) || overridesNe) return undefined;
    const contract = this.pure(target);
    const plain = (call: Call): Call => ({
      ...call,
      args: call.args.map((it, i) => pointee(it, call.types[i]).value),
    });
    return {
      requires: (call) => contract.requires?.(plain(call)) ?? [],
      value: (call) => polarised(contract.value?.(plain(call)) as Expr),
    };
  }
}
