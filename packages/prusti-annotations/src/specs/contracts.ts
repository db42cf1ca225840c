// Prusti's specifications for the bodies of one crate.
import type { Pcg } from "@pcg/pcg-core";
import { type Body, definitionsOf, erased, type Limits, operandsOf, type Span, type Ty } from "@pcg/rust-mir";
import {
  bodiesOfFunction,
  type Constants,
  Crate,
  type CrateHandle,
  readConstants,
  type SpecifiedCrate,
} from "@pcg/rust-mir/toolchain";
import { UnsupportedError } from "../check.js";
import { canonicalPath } from "../types.js";
import type { Call, Contract, Specification } from "../values/specification.js";
import { annotationsOf } from "./annotations.js";
import { CallContracts } from "./call-contracts.js";
import { outermost, type Session } from "./context.js";
import { Cycles } from "./cycles.js";
import { Evaluation } from "./evaluation.js";
import { refuseAsyncPledges } from "./futures.js";
import { implicitInvariants } from "./guards.js";
import { genericScope, lastSegment } from "./instances.js";
import { type Item, SpecifiedItems, unnumbered } from "./items.js";
import { coroutineContract, ownContract } from "./own-contract.js";
import { Structure } from "./structural.js";
import { demandEvidentTermination } from "./termination.js";
import { calleeIn, clausesOf, mayBePure, specifiedCall, type Target, Workspace } from "./workspace.js";

/** Something that a proof takes from a specification, and does not show itself. It is plain data. */
export interface Reliance {
  /**
   * `contract` and `pure`: a function with a proof of its own. `trusted`: one without. `assumed`: a `prusti_assume!`.
   * `equality`: a type parameter whose `==` is taken to compare by value.
   */
  readonly kind: "contract" | "pure" | "trusted" | "assumed" | "equality";
  /** The function's name in `crate`, or the type. */
  readonly name: string;
  readonly crate: CrateHandle;
  readonly span: Span | undefined;
}

export interface ContractOptions {
  readonly assumeNoOverflow?: boolean;
  /**
   * The pure functions whose own proofs have failed. Their postconditions are not used. Nor is the
   * definition of one that is not known to be a function that ends.
   */
  readonly unproved?: readonly (Pick<Reliance, "name" | "crate"> & { readonly isFunction: boolean })[];
  /** Adds a check of kind `reachable` after a precondition, which fails unless nothing can meet it. */
  readonly probePreconditions?: boolean;
  /** Gives each `prusti_refute!` a check of kind `reachable`, which must fail. Without this it is unsupported. */
  readonly probeRefutations?: boolean;
}

export interface SpecifiedBody {
  /** It is `#[trusted]` or lies in such a function, and is not to be verified. */
  readonly isTrusted: boolean;
  /** For `encode`. It throws `UnsupportedError` for what it cannot encode. */
  readonly specification: Specification;
  /** The span of each `prusti_refute!`. It holds if a check with that span fails. */
  readonly refutations?: readonly Span[];
  /** Complete once the body has been encoded. */
  reliances(): Reliance[];
}

/**
 * @example
 * const specified = await dumpSpecifications(crate);
 * const contracts = await Contracts.open(crate, specified ? [specified] : []);
 * const proof = encode(pcg, lines, { specification: contracts.of(pcg).specification });
 */
export class Contracts {
  private readonly crates: readonly SpecifiedItems[];
  private readonly cycles: Cycles;
  private readonly own: SpecifiedItems | undefined;

  private constructor(
    private readonly crate: Crate,
    private readonly constants: ReadonlyMap<SpecifiedItems, Constants>,
  ) {
    this.crates = [...constants.keys()];
    this.own = this.crates.find(({ specified }) => specified.plain === crate.handle);
    this.cycles = new Cycles(new Workspace(this.crates, this.own));
  }

  /** `specified` has the crate itself, and the others whose contracts it may use. */
  static async open(
    crate: Crate,
    specified: readonly SpecifiedCrate[],
    limits?: Partial<Limits>,
  ): Promise<Contracts> {
    const constants = new Map<SpecifiedItems, Constants>();
    for (const it of specified)
      constants.set(new SpecifiedItems(it, limits), await readConstants(Crate.open(it.plain)));
    return new Contracts(crate, constants);
  }

  of(pcg: Pcg, options: ContractOptions = {}): SpecifiedBody {
    const { cycles, own, crate } = this;
    const item = this.itemOf(pcg.body);
    const workspace = new Workspace(this.crates, own, item);
    const target = item && pcg.body.kind === "function" ? workspace.ownTarget(item, pcg.body) : undefined;
    const asyncFunction = item?.declared.isAsync ? this.asyncFunctionOf(pcg.body) : undefined;
    const used = new Set<Item>();
    const structure = new Structure(workspace, own);
    let entry: Call | undefined;
    const session: Session = {
      workspace,
      cycles,
      structure,
      assumeNoOverflow: options.assumeNoOverflow ?? false,
      facts: new Map(),
      quantified: new Set(),
      awaited: new Map(),
      standingOf: (it) => {
        const failed =
          it === item
            ? undefined
            : options.unproved?.find(
                ({ name, crate }) => name === it.path && crate === it.crate.specified.plain,
              );
        return failed ? (failed.isFunction ? "definition only" : "unknown") : "verified";
      },
      use: ({ item: it }) => {
        if (used.has(it)) return;
        used.add(it);
        refuseUnknown(it);
        refuseUnverifiable(it);
        if (it.isPredicate) demandEvidentTermination(session, it);
      },
      constants: (of, body) => (it) =>
        it.text.includes("promoted[") ? undefined : this.constants.get(of)?.(body, it),
      parameter: (text, sort) => (entry as Call).parameter(text, sort),
      evaluate: (code, context, sink) =>
        new Evaluation(code, {
          sink,
          isGhost: context.isGhost,
          assumeNoOverflow: session.assumeNoOverflow,
          constants: (body) => session.constants(code.crate, body),
          parameter: session.parameter,
          contractOf: (path, outer) =>
            new CallContracts(session, context, outer).at(path, {
              ...code,
              pcg: outer.pcg,
              point: outer.point,
            }),
        }).result(),
    };
    const isTrusted = item?.has("trusted") ?? false;
    const cycle = target && mayBePure(target) && !isTrusted ? cycles.around(target.item) : [];
    const inCode = new CallContracts(session, outermost(false, cycle, "everything"));
    const inAssertions = outermost(true, cycle, "definitions");
    const annotations =
      item && !isTrusted ? annotationsOf(pcg, item, session, inAssertions, asyncFunction) : [];
    const refutations = annotations.flatMap((it) => (it.isRefutation ? [it.span] : []));
    if (refutations.length > 0 && !options.probeRefutations)
      throw new UnsupportedError("`prusti_refute!`", { span: refutations[0] });
    const written =
      item && asyncFunction
        ? coroutineContract(session, workspace.ownTarget(item, asyncFunction), asyncFunction)
        : target && ownContract(session, target, cycle);
    const contract: Contract = {
      ...written,
      requires: (call) => {
        entry = call;
        this.refuseWhatIsLeft(workspace, pcg.body, target);
        const assumed = written?.requires?.(call) ?? [];
        const [first] = target && options.probePreconditions ? clausesOf(target, "requires") : [];
        if (first)
          call.check(
            call.parameter("unreached", "Bool"),
            "reachable",
            "nothing can meet this precondition",
            first.span,
          );
        return assumed;
      },
    };
    const scope = genericScope(crate.name, pcg.body);
    const isSpecified =
      annotations.length > 0 || item?.hasContract || (item && workspace.inheritedBy(item)?.hasContract);
    const specification: Specification = {
      contract,
      contractOf: (path, point) => inCode.at(path, { pcg, point, scope, crate: own }),
      annotations: [...annotations, ...implicitInvariants(pcg, annotations, !isSpecified)],
    };
    const reliances = (): Reliance[] => [
      ...[...used]
        .filter((it) => it !== item)
        .flatMap((it) => relianceOn(it, mayBePure({ item: it, inherited: workspace.inheritedBy(it) }))),
      ...annotations.flatMap(({ kind, span }) =>
        kind === "assume"
          ? [{ kind: "assumed", name: pcg.body.name, crate: crate.handle, span } as const]
          : [],
      ),
      ...[...structure.assumed].map(
        (name) =>
          ({ kind: "equality", name: lastSegment(name), crate: crate.handle, span: undefined }) as const,
      ),
    ];
    return { isTrusted, specification, refutations, reliances };
  }

  /** The function of which a body is the outermost coroutine. */
  private asyncFunctionOf({ id }: Body): Body | undefined {
    const entry = this.crate.bodies.find((it) => it.kind === "function" && `${it.id}-{closure#0}` === id);
    return entry && this.crate.body(entry);
  }

  /** The function of the specified build that a plain body is, or lies in. */
  private itemOf({ id }: Body): Item | undefined {
    const { own, crate } = this;
    const entry = own && crate.bodies.find((it) => it.id === id);
    const [top] = entry ? bodiesOfFunction(crate, entry) : [];
    if (!own || top?.kind !== "function") return undefined;
    const signature = ({ locals, argCount }: Body): string =>
      unnumbered(
        locals
          .slice(0, argCount + 1)
          .map(({ ty }) => erased(ty))
          .join(),
      );
    const tests: ((item: Item) => boolean)[] = [
      (it) => it.entry?.span?.file === top.span?.file && it.entry?.span?.endLine === top.span?.endLine,
      (it) => it.entry?.span?.endColumn === top.span?.endColumn,
      (it) => !!it.body && signature(it.body) === signature(crate.body(top)),
    ];
    const namesakes = own.functions.filter((it) => it.entry && unnumbered(it.path) === unnumbered(top.name));
    const found = tests.reduce((items, test) => (items.length > 1 ? items.filter(test) : items), namesakes);
    const isPlain = ({ declared }: Item): boolean => declared.attributes.length + declared.inner.length === 0;
    if (found.length === 1 || (found.length > 1 && found.every(isPlain))) return found[0];
    throw new UnsupportedError("a function whose specifications pcg cannot find");
  }

  /** What a proof would otherwise pass over in silence. */
  private refuseWhatIsLeft(workspace: Workspace, body: Body, target: Target | undefined): void {
    const { own, crate } = this;
    if (target) {
      const { item } = target;
      refuseUnknown(item);
      const speaksOfResult = (["ensures", "afterExpiry", "demandedOnExpiry"] as const).flatMap((kind) =>
        clausesOf(target, kind),
      );
      if (item.declared.isAsync) refuseAsyncPledges(target);
      if (!item.declared.isAsync && speaksOfResult.length > 0 && body.locals[0].ty.kind === "opaque")
        throw new UnsupportedError("a postcondition of a function that returns `impl Trait`", {
          span: speaksOfResult[0].span,
        });
    }
    const trait = !own && body.kind === "function" && definitionsOf(body).enclosingImpl?.trait;
    const declared =
      trait && workspace.declarationOf(`${canonicalPath(trait.name)}::${lastSegment(body.name)}`, own);
    if (declared && (declared.hasContract || declared.has("pure")))
      throw new UnsupportedError(
        `an impl of the specified \`${declared.path}\`, in a crate without prusti-contracts`,
      );
    for (const invariant of workspace.crates.flatMap((it) => it.typeInvariants)) {
      const name = /^prusti_invariant_item_(.*)_[0-9a-f]+$/.exec(invariant.name)?.[1] ?? "";
      if (body.locals.some(({ ty }) => ty.text.split(/[^\p{L}\p{N}_]+/u).includes(name)))
        throw new UnsupportedError(`\`${name}\` has an \`#[invariant]\``);
    }
    for (const { ty, span } of functionValues(body)) {
      const { inputs, output } = ty.signature;
      const callee = calleeIn(genericScope(crate.name, body), ty.path, [...inputs, output], own);
      const used = workspace.targetOf(callee);
      if (used && clausesOf(used, "requires").length + clausesOf(used, "demandedOnExpiry").length > 0)
        throw new UnsupportedError(
          `\`${used.item.path}\` is used as a value, so its precondition cannot be checked`,
          { span },
        );
    }
  }
}

/** A function that is declared inside a clause is not in the plain build, so nothing would check its contract. */
function refuseUnverifiable(item: Item): void {
  const { crate, entry, path } = item;
  if (!entry || item.isPredicate || item.has("trusted") || item.has("extern_spec")) return;
  if (!crate.isInPlainBuild(item))
    throw new UnsupportedError(`\`${path}\`, which exists only in specifications and is not \`#[trusted]\``);
}

function refuseUnknown({ unknownAttribute, path }: Item): void {
  const written = unknownAttribute === "terminates_spec_id_ref" ? "terminates" : unknownAttribute;
  if (written) throw new UnsupportedError(`\`#[${written}]\` on \`${path}\``);
}

/** The functions that a body names without calling them there. */
function functionValues({ blocks }: Body): { ty: Ty & { kind: "fnDef" }; span: Span | undefined }[] {
  const within = (ty: Ty | undefined): (Ty & { kind: "fnDef" })[] => {
    if (ty?.kind === "ref") return within(ty.target);
    if (ty?.kind === "tuple") return ty.fields.flatMap(within);
    if (ty?.kind === "named") return ty.path.args.flatMap((it) => (it.kind === "type" ? within(it.ty) : []));
    return ty?.kind === "fnDef" ? [ty] : [];
  };
  return blocks
    .flatMap((it) => [...it.statements, it.terminator])
    .flatMap((it) =>
      operandsOf(it)
        .slice(it.kind === "call" ? 1 : 0)
        .flatMap((operand) => (operand.kind === "constant" ? within(operand.ty) : []))
        .map((ty) => ({ ty, span: it.span })),
    );
}

function relianceOn(item: Item, isFunction: boolean): Reliance[] {
  const { crate, entry } = item;
  const at = { crate: crate.specified.plain, span: entry?.span };
  if (item.has("extern_spec")) return [{ ...at, kind: "trusted", name: specifiedCall(item).name }];
  if (item.has("trusted")) return [{ ...at, kind: "trusted", name: item.path }];
  if (!entry || item.isPredicate) return [];
  return [{ ...at, kind: isFunction ? "pure" : "contract", name: item.path }];
}
