// Why a place is empty: what moved it, on which branch or in which iteration, or that it was never assigned.
import { isClosureCreation, type Place, type Point, typeName } from "@pcg/rust-mir";
import type { Label, Reason } from "../model.js";
import { historyOf } from "../rules/initialisation.js";
import type { Subject } from "../subject.js";
import { branchesAround, isInLaterIteration, loopAround, whenClause } from "./branches.js";
import { calleeName, calleeType, implicitCall } from "./calls.js";
import { closureNoun, makesAsyncBlock } from "./captures.js";
import { labelsAt, linesOf, withArticle } from "./phrases.js";
import { writtenSignature } from "./signatures.js";

export interface MoveStory {
  readonly reason: Reason;
  readonly help: readonly string[];
}

const MOST_MOVES = 3;

export function whyEmpty(subject: Subject, point: Point, path: Place): MoveStory[] {
  const history = historyOf(subject, point, path);
  const name = subject.quote(path);
  const stories: MoveStory[] = [];
  if (history.moves.length > 0) {
    // A move in this iteration explains more than one in the last.
    const direct = history.moves.filter((at) => !isInLaterIteration(subject, at, point));
    const moves = (direct.length > 0 ? direct : history.moves).toSorted((a, b) => a - b).slice(0, MOST_MOVES);
    stories.push(moveStory(subject, point, path, moves, direct.length === 0, history.isSometimesFull));
  }
  if (history.isUnassigned) {
    const { assignments } = history;
    const branches = assignments.length === 1 ? branchesAround(subject, assignments[0], point) : [];
    const message =
      branches.length > 0
        ? `${name} is given a value only${whenClause(branches).slice(1)}`
        : `${name} has no value yet${assignments.length > 0 ? " on some paths" : ""}`;
    const steps: Label[] = [
      {
        kind: "declared",
        message: `${subject.quote(path.path[0])} is declared here, without a value`,
        span: subject.map.spanOfLocal(path.local),
      },
      ...branches.map(({ label }) => label),
      ...assignments
        .slice(0, 1)
        .flatMap((at) =>
          loopAround(subject, at, at, "this loop may not run at all").filter(
            () => loopAround(subject, at, point, "").length === 0,
          ),
        ),
      ...labelsAt(subject, assignments, "assigned", "it is assigned here"),
    ];
    const help =
      assignments.length > 0
        ? "assign it on the other paths too, or give it a value where it is declared"
        : "give it a value where it is declared";
    stories.push({ reason: { kind: "unassigned", message, steps }, help: [help] });
  }
  return stories;
}

function moveStory(
  subject: Subject,
  point: Point,
  path: Place,
  moves: readonly Point[],
  isInLoop: boolean,
  isSometimesFull: boolean,
): MoveStory {
  const isInVariant = path.path.some(({ step }) => step?.kind === "downcast");
  const name = `${isInVariant ? "the content of " : ""}${subject.quote(path)}`;
  const takers = moves.map((at) => takerOf(subject, at, path));
  const branches = moves.map((at) =>
    isSometimesFull || moves.length > 1 ? branchesAround(subject, at, point) : [],
  );
  const lines = linesOf(moves.map((at) => subject.spanAt(at)));
  const when = isInLoop
    ? ", in an earlier iteration of the loop"
    : (moves.length === 1 && whenClause(branches[0])) || (isSometimesFull ? ", on some paths" : "");
  const copyNote = `${withArticle(typeName(path.ty))} is not \`Copy\`, so using it by value moves it`;
  const steps = moves.flatMap((at, index): Label[] => [
    ...(isInLoop && index === 0 ? loopAround(subject, at, point, "this loop comes back to it") : []),
    ...branches[index].map(({ label }) => label),
    {
      kind: "moved",
      message: `${name} is moved${takers[index].words} here${isInLoop ? ", in an earlier iteration" : ""}`,
      span: subject.spanAt(at),
      note: takers[index].note ?? copyNote,
    },
  ]);
  const hasName = name.startsWith("`");
  const clone =
    hasName && path.ty.kind !== "ref" && path.ty.kind !== "closure"
      ? [`move a copy instead, if its type is \`Clone\`: \`${name.slice(1, -1)}.clone()\``]
      : [];
  const help = [...(takers[0].help ? [takers[0].help] : []), ...(takers[0].isCloneUseless ? [] : clone)];
  return {
    reason: {
      kind: "moved",
      message: `${name} was moved${moves.length === 1 ? takers[0].words : ""}${lines ? ` on ${lines}` : ""}${when}`,
      steps,
    },
    help,
  };
}

interface Taker {
  /** Follows "is moved". */
  readonly words: string;
  readonly note?: string;
  readonly help?: string;
  readonly isCloneUseless?: boolean;
}

/** What gets the value. MIR first moves it into a temporary, so follow that to its use. */
function takerOf(subject: Subject, move: Point, path: Place): Taker {
  const { facts, map } = subject;
  const name = map.placeName(path) ?? "..";
  const lend = path.ty.kind === "ref" ? `\`&mut *${name}\`` : `\`&${name}\``;
  const statement = subject.at(move);
  if (statement.kind === "drop") return { words: " and dropped" };
  if (isClosureCreation(statement)) {
    const help = helpWithCapture(subject, move, path);
    return { words: ` into ${closureNoun(subject, move)}`, help, isCloneUseless: true };
  }
  const target = facts.places.accesses[move].at(-1)?.place;
  if (statement.kind === "assign" && target && subject.variableOf(target)) {
    const isPattern = map.text(subject.spanAt(move))?.replace(/^mut /, "") === map.placeName(target);
    const help = isPattern
      ? `bind it by reference, with \`ref ${map.placeName(target)}\` or by matching on a reference`
      : `borrow it instead: ${lend}`;
    return { words: ` into ${subject.quote(target)}`, help, isCloneUseless: isPattern };
  }
  const call =
    statement.kind === "call"
      ? move
      : facts.places.accesses.findIndex((accesses) =>
          accesses.some(({ kind, place }) => kind === "move" && place === target),
        );
  const callee = call < 0 ? undefined : calleeType(subject, call);
  const instruction = call < 0 ? undefined : subject.at(call);
  if (!callee || instruction?.kind !== "call") return { words: "" };
  const implicit = implicitCall(subject, call);
  if (implicit === "the `for` loop")
    return {
      words: " into the `for` loop",
      note: "`for` calls `into_iter(self)`, which takes the collection by value",
      help: `loop over ${lend} instead`,
    };
  if (implicit) return { words: ` by ${implicit}` };
  if (/\bFnOnce::call_once$/.test(callee.path.name))
    return {
      words: " by a call",
      note: `\`${name}\` is only an \`FnOnce\`, so calling it uses it up`,
      help:
        path.ty.kind === "closure"
          ? "let the closure borrow or clone what it gives away, so that it can be called again"
          : `ask for an \`Fn\` or \`FnMut\` in the type of \`${name}\``,
      isCloneUseless: true,
    };
  const operator = /::ops::(?:\w+::)*(?:Add|Sub|Mul|Div|Rem|Neg|Not|Bit\w+|Sh[lr])::/.test(callee.path.name);
  if (operator) return { words: " by the operator", note: "this operator takes its operand by value" };
  const function_ = calleeName(subject, call);
  const index = instruction.args.findIndex(
    (it) => it.kind !== "constant" && facts.places.of(it.place) === (call === move ? path : target),
  );
  const written = writtenSignature(subject, callee);
  const isReceiver =
    index === 0 && map.nodesAround(subject.spanAt(call))[0]?.children[0]?.type === "field_expression";
  const parameter = written?.parameters[index] ?? (isReceiver ? "self" : undefined);
  const note =
    parameter &&
    `\`${written?.text ?? function_}\`${written ? ` (line ${written.line})` : ""} takes ${parameter === "_" ? "it" : `\`${parameter}\``} by value, and ${withArticle(typeName(path.ty))} is not \`Copy\``;
  const isOptional = /::(?:Option|Result)$/.test(path.ty.kind === "named" ? path.ty.path.name : "");
  const help = written
    ? `if \`${function_}\` need not own it, let it take ${isReceiver ? "`&self`" : `a \`&${typeName(path.ty)}\`, and pass ${lend}`}`
    : function_ === "into_iter"
      ? "use `iter()`, which only borrows it"
      : isReceiver && isOptional
        ? `call \`${function_}\` on \`${name}.as_ref()\`, which only borrows it`
        : path.ty.kind === "ref"
          ? `pass a reborrow instead: ${lend}`
          : undefined;
  if (/^(?:std|core)::mem::drop$/.test(callee.path.name))
    return { words: " into `drop`", help: `drop \`${name}\` only after its last use`, isCloneUseless: true };
  return { words: ` into \`${function_}\``, note, help };
}

/** For a closure or `async` block that takes a value which is still needed. */
function helpWithCapture(subject: Subject, creation: Point, path: Place): string {
  const taker = makesAsyncBlock(subject, creation) ? "block" : "closure";
  const pointer = path.ty.kind === "named" ? /::(A?[rR]c)$/.exec(path.ty.path.name)?.[1] : undefined;
  const name = subject.map.placeName(path);
  return pointer && name
    ? `give the ${taker} a handle of its own: make one with \`${pointer}::clone(&${name})\` just before it, and move that in`
    : `clone it before the ${taker} and move the clone in, or share it with an \`Rc\` or \`Arc\``;
}
