// A call is known by its callee's contract, by a model of std, or else only by its type. What it may change
// needs no statement: the final value of each `&mut` that it gets is unknown unless one of those says more.
import { type Path, type Terminator, type Ty, typeFromText } from "@pcg/rust-mir";
import { type CheckKind, UnsupportedError } from "../check.js";
import type { Expr } from "../viper/ast.js";
import { and, equal } from "../viper/build.js";
import type { Machine } from "./machine.js";
import { calleePath, modelsOf, standardFunction } from "./models/index.js";
import { isScalar, targetType } from "./models/model.js";
import type { Rvalues } from "./rvalues.js";
import type { Call, Clause } from "./specification.js";

type CallTerminator = Terminator & { readonly kind: "call" };

/** The functions that the panicking macros call. `process::exit` and `abort` are none. */
const PANICS =
  /^(?:panicking::|rt::(?:panic|begin_panic)|panic::(?:panic_any|resume_unwind)|option::\w+_failed|result::\w+_failed)/;

/** In older releases of Rust, `panic!()` declares such a function where it stands. It is the call that panics. */
const PANIC_HELPER = /(?:^|::|-)panic_cold_(?:explicit|display)(?:#\d+)?$/;
const PANIC_MACROS_FILE = /library\/core\/src\/panic\.rs$/;

/** The models that run no destructor, closure or `clone` of the user's, whatever the types. */
const RUNS_NO_OTHER_CODE = /::(?:len|is_empty|index|index_mut|deref|deref_mut|get|get_mut|unwrap|branch)$/;

export function checkClauses(
  machine: Machine,
  clauses: readonly Clause[] | undefined,
  kind: CheckKind,
  message: string,
): void {
  for (const clause of clauses ?? [])
    machine.check(clause.condition, clause.kind ?? kind, clause.message ?? message, clause.span);
}

export function assumeClauses(machine: Machine, clauses: readonly Clause[] | undefined): void {
  for (const { condition } of clauses ?? []) machine.assume(condition);
}

/** A named constant has no type of its own in the dump, so it gets that of its parameter. */
export function argumentTypes(rvalues: Rvalues, { callee, args }: CallTerminator): Ty[] {
  const ty = rvalues.typeOf(callee);
  const inputs = ty?.kind === "fnDef" || ty?.kind === "fnPtr" ? ty.signature.inputs : [];
  return args.map((it, i) => rvalues.typeOf(it) ?? inputs[i] ?? typeFromText("Unknown"));
}

export class Calls {
  /** The callees that have neither a model nor a contract. */
  readonly unmodelled = new Set<string>();

  constructor(
    private readonly machine: Machine,
    private readonly rvalues: Rvalues,
  ) {}

  /** The result, and whether the callee may have written through a raw pointer. `undefined` for a panic. */
  call(
    terminator: CallTerminator,
    resultType: Ty,
    name: string,
  ): { result: Expr; mayWriteAnywhere: boolean } | undefined {
    const { machine, rvalues } = this;
    const callee = calleePath(rvalues.typeOf(terminator.callee));
    const returns = terminator.successors.some((it) => it.label === "return");
    if (!returns && this.panics(callee)) return undefined;
    const types = argumentTypes(rvalues, terminator);
    const args = terminator.args.map((it, i) => machine.shorten("argument", rvalues.operand(it, types[i])));
    for (const ty of types) this.handOver(ty);
    const call: Call = { args, types, resultType, callee, ...machine.hooks };
    const contract = callee && machine.options.specification?.contractOf?.(callee, machine.point);
    checkClauses(
      machine,
      contract?.requires?.(call),
      "precondition",
      "this call's precondition may not hold",
    );
    const pure = contract?.value?.(call);
    let modelled: Expr | undefined;
    for (const model of modelsOf(callee))
      modelled ??= model({ machine, callee: callee as Path, args, types, resultType });
    if (pure && modelled) machine.assume(equal(pure, modelled));
    const known = modelled ?? pure;
    if (!known && machine.output.isExpression)
      throw new UnsupportedError(
        `a call of ${callee ? `\`${callee.name}\`` : "a pointer"}, which is not pure`,
        { point: machine.point },
      );
    if (!known && !contract) this.unmodelled.add(callee?.name ?? "a function pointer");
    const result = known
      ? machine.shorten(name, machine.typed(known, resultType, name))
      : machine.unknown(resultType, name);
    assumeClauses(machine, contract?.ensures?.(call, result));
    const clauses = contract?.onExpiry?.(call, result) ?? [];
    const { state } = machine;
    if (clauses.length > 0)
      state.obligations = [
        ...state.obligations,
        { call: machine.point, made: state.reach.condition, clauses },
      ];
    const isHarmless =
      RUNS_NO_OTHER_CODE.test(callee?.name ?? "") || types.every((it) => isScalar(targetType(it)));
    return { result, mayWriteAnywhere: !known || !isHarmless };
  }

  /** A function that is used as a value, as in `.map(Option::unwrap)`, may be called on anything. */
  handOver(ty: Ty | undefined): void {
    const { machine } = this;
    if (ty?.kind !== "fnDef" || machine.output.isExpression) return;
    const { path: callee, signature } = ty;
    const models = modelsOf(callee);
    const { state } = machine;
    let result: Expr | undefined;
    if (models.length > 0) {
      machine.state = state.copy({ condition: and(state.reach.condition, machine.fresh("called", "Bool")) });
      const args = signature.inputs.map((it) => machine.unknown(it, "argument"));
      const resultType = signature.output ?? typeFromText("()");
      for (const model of models)
        result ??= model({ machine, callee, args, types: signature.inputs, resultType });
      machine.state = state;
    }
    // `Some` and other constructors are capitalised, and have no code.
    if (!result && !/(?:^|::)\p{Lu}\w*$/u.test(callee.name)) this.unmodelled.add(callee.name);
  }

  private panics(callee: Path | undefined): boolean {
    const name = standardFunction(callee) ?? "";
    if (!PANICS.test(name) && !PANIC_HELPER.test(callee?.name ?? "")) return false;
    const { id, locals } = this.machine.body;
    if (PANIC_HELPER.test(id) && PANIC_MACROS_FILE.test(locals[0].span?.file ?? "")) return true;
    if (name.includes("assert_")) this.machine.check(false, "assertion", "this assertion may fail");
    else this.machine.check(false, "panic", "this may panic");
    return true;
  }
}
