// `Option`, `Result` and `?`.
import { erased, type Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import { and, between, conditional, equal, not } from "../../viper/build.js";
import { CONTROL_FLOW, current, final, MUT, OPTION, RESULT, type Snapshot } from "../snapshots.js";
import {
  clonesByValue,
  type Model,
  type ModelCall,
  type Models,
  NONE,
  some,
  someIf,
  under,
} from "./model.js";

/** An enum with a variant that goes on, `Some` or `Ok`, and one that does not. */
class Fallible {
  constructor(
    readonly snapshot: Snapshot,
    readonly good: string,
    readonly bad: string,
  ) {}

  isGood({ machine }: ModelCall, value: Expr): Expr {
    const variant = this.snapshot.variantOf(value);
    if (variant.kind !== "apply") return this.snapshot.is(value, this.good);
    const named = machine.name("variant", variant);
    machine.assume(between(0, named, 1), named);
    return equal(named, this.snapshot.indexOf(this.good));
  }

  content(value: Expr): Expr {
    return this.snapshot.field(value, 0, this.good);
  }

  /** An unknown result of the call's type, which is good just if `isGood` holds. */
  unknownBut(call: ModelCall, isGood: Expr): Expr {
    const result = call.machine.unknown(call.resultType, "mapped");
    call.machine.assume(equal(this.isGood(call, result), isGood), result);
    return result;
  }
}

const OPTIONS = new Fallible(OPTION, "Some", "None");
const RESULTS = new Fallible(RESULT, "Ok", "Err");

function fallibleOf(ty: Ty): Fallible | undefined {
  return { "option::Option": OPTIONS, "result::Result": RESULTS }[standardName(ty) ?? ""];
}

function errorOf(value: Expr): Expr {
  return RESULT.field(value, 0, "Err");
}

function shared(kind: Fallible): Models {
  const unwrap =
    (name: string): Model =>
    (call) => {
      call.machine.check(
        kind.isGood(call, call.args[0]),
        "unwrap",
        `this \`${name}\` may be called on \`${kind.bad}\``,
      );
      return kind.content(call.args[0]);
    };
  const keepsVariant: Model = (call) => kind.unknownBut(call, kind.isGood(call, call.args[0]));
  const orUnknown: Model = (call) =>
    conditional(
      kind.isGood(call, call.args[0]),
      kind.content(call.args[0]),
      call.machine.unknown(call.resultType, "fallback"),
    );
  return {
    [`is_${kind.good.toLowerCase()}`]: (call) => kind.isGood(call, call.args[0]),
    [`is_${kind.bad.toLowerCase()}`]: (call) => not(kind.isGood(call, call.args[0])),
    [`is_${kind.good.toLowerCase()}_and`]: (call) =>
      and(kind.isGood(call, call.args[0]), call.machine.fresh("holds", "Bool")),
    unwrap: unwrap("unwrap"),
    expect: unwrap("expect"),
    unwrap_or: (call) =>
      conditional(kind.isGood(call, call.args[0]), kind.content(call.args[0]), call.args[1]),
    unwrap_or_else: orUnknown,
    unwrap_or_default: orUnknown,
    as_ref: ({ args }) => args[0],
    copied: (call) => (clonesByValue(typeArguments(call.types[0])[0]) ? call.args[0] : keepsVariant(call)),
    cloned: (call) => {
      const [source, copy] = [call.types[0], call.resultType].map((it) => typeArguments(it)[0]);
      return clonesByValue(source) && clonesByValue(copy) ? call.args[0] : keepsVariant(call);
    },
    map: keepsVariant,
    as_deref: keepsVariant,
    or: (call) => conditional(kind.isGood(call, call.args[0]), call.args[0], call.args[1]),
  };
}

function unwrapError(name: string): Model {
  return (call) => {
    call.machine.check(
      not(RESULTS.isGood(call, call.args[0])),
      "unwrap",
      `this \`${name}\` may be called on \`Ok\``,
    );
    return errorOf(call.args[0]);
  };
}

function okOr(call: ModelCall, kind: Fallible, error: Expr): Expr {
  const [value] = call.args;
  return conditional(
    kind.isGood(call, value),
    RESULT.construct("Ok", kind.content(value)),
    RESULT.construct("Err", error),
  );
}

function replaceWith(value: (call: ModelCall) => Expr): Model {
  return (call) => {
    call.machine.giveBack(call.args[0], value(call));
    return current(call.args[0]);
  };
}

/** The owner keeps its variant, and the result has the same. */
function lendsContent(kind: Fallible): Model {
  return (call) => {
    const isGood = kind.isGood(call, current(call.args[0]));
    call.machine.assume(equal(kind.isGood(call, final(call.args[0])), isGood), final(call.args[0]));
    return kind.unknownBut(call, isGood);
  };
}

const filled: Model = ({ machine, args, resultType }) => {
  const content = machine.unknown(resultType, "content");
  machine.giveBack(args[0], some(final(content)));
  return content;
};

export const OPTION_MODELS: Models = {
  ...under(["option::Option"], {
    ...shared(OPTIONS),
    take: replaceWith(() => NONE),
    replace: replaceWith(({ args }) => some(args[1])),
    as_mut: (call) => {
      const { machine, args } = call;
      const isSome = OPTIONS.isGood(call, current(args[0]));
      const content = machine.fresh("content final", "Value");
      machine.giveBack(args[0], someIf(isSome, content));
      return someIf(isSome, MUT.construct(0, OPTIONS.content(current(args[0])), content));
    },
    as_deref_mut: lendsContent(OPTIONS),
    ok_or: (call) => okOr(call, OPTIONS, call.args[1]),
    ok_or_else: (call) => okOr(call, OPTIONS, call.machine.fresh("error", "Value")),
    insert: filled,
    get_or_insert: filled,
    get_or_insert_with: filled,
    filter: (call) =>
      someIf(
        and(OPTIONS.isGood(call, call.args[0]), call.machine.fresh("kept", "Bool")),
        OPTIONS.content(call.args[0]),
      ),
  }),
  ...under(["result::Result"], {
    ...shared(RESULTS),
    as_mut: lendsContent(RESULTS),
    unwrap_err: unwrapError("unwrap_err"),
    expect_err: unwrapError("expect_err"),
    ok: (call) => someIf(RESULTS.isGood(call, call.args[0]), RESULTS.content(call.args[0])),
    err: (call) => someIf(not(RESULTS.isGood(call, call.args[0])), errorOf(call.args[0])),
    map_err: (call) => okOr(call, RESULTS, call.machine.fresh("error", "Value")),
  }),
  "clone::Clone::clone": (call) => {
    const kind = clonesByValue(call.resultType) ? undefined : fallibleOf(call.resultType);
    return kind?.unknownBut(call, kind.isGood(call, call.args[0]));
  },
  "ops::Try::branch": (call) => {
    const kind = fallibleOf(call.types[0]);
    if (!kind) return undefined;
    const [value] = call.args;
    const residual = kind === OPTIONS ? NONE : RESULT.construct("Err", errorOf(value));
    return conditional(
      kind.isGood(call, value),
      CONTROL_FLOW.construct("Continue", kind.content(value)),
      CONTROL_FLOW.construct("Break", residual),
    );
  },
  "ops::FromResidual::from_residual": ({ machine, args, types, resultType }) => {
    const kind = fallibleOf(resultType);
    if (!kind || kind !== fallibleOf(types[0])) return undefined;
    if (kind === OPTIONS) return NONE;
    const [from, to] = [types[0], resultType].map((it) => erased(typeArguments(it)[1]));
    return RESULT.construct("Err", from === to ? errorOf(args[0]) : machine.fresh("error", "Value"));
  },
};
