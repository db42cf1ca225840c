// What would remove an error, where the story of the borrow shows it.
import {
  encloses,
  isClosureCreation,
  isCoroutine,
  isPrefix,
  isStatement,
  overlap,
  type Place,
  rangeOf,
  typeName,
} from "@pcg/rust-mir";
import type { Subject } from "../subject.js";
import type { BorrowStory } from "../words/borrows.js";
import { isInLaterIteration } from "../words/branches.js";
import { capturingClosure } from "../words/captures.js";
import { isLoopIterator, pendingCall } from "../words/holders.js";
import { linesOf } from "../words/phrases.js";
import type { Finding } from "./findings.js";

/** For an access that meets a loan. */
export function helpWithLoan(finding: Finding, story: BorrowStory, isAcceptedByPolonius: boolean): string[] {
  const { subject, point, use } = finding;
  const { loan, holder, demand } = story;
  const lent = subject.quote(loan.place);
  if (loan.kind === "fake" || loan.kind === "fakeShallow")
    return ["make the change in the arm's body, or before the `match`"];
  if (demand?.kind === "return" || (demand && isAcceptedByPolonius))
    return [
      /Map$/.test(loan.place.ty.kind === "named" ? loan.place.ty.path.name : "")
        ? "use the `entry` API, or test with `contains_key` first and borrow only in the branch that returns"
        : "decide first with a borrow that ends, then borrow again only in the branch that keeps the borrow; or use an owned value",
    ];
  if (demand)
    return [`give away an owned value or a clone, so that nothing borrows ${lent} beyond this function`];
  if (!holder) return [];
  if (isLoopIterator(subject, holder.place))
    return [
      ...helpWithSplitting(subject, story, use.place),
      "collect the changes and make them after the loop, or loop over indices or over a clone",
      ...(/\b(?:remove|swap_remove)\(/.test(
        subject.map.source?.lines[(subject.spanAt(point)?.line ?? 0) - 1] ?? "",
      )
        ? ["to remove elements, use `retain`"]
        : []),
    ];
  if (pendingCall(subject, holder.place, holder.lasting) !== undefined)
    return helpWithArguments(finding, story);
  if (holder.place.local === loan.place.local)
    return [
      `${lent} is lent to itself, so the borrow never ends: look for a \`&'a mut self\` whose \`'a\` is the type's own lifetime and drop that \`'a\`, or keep an index instead of a reference`,
    ];
  const uses = holder.lasting.points.map((at) => subject.spanAt(at));
  const statement = subject.map.nodesAround(subject.spanAt(point)).find(isStatement);
  if (use.kind === "move" && uses.some((it) => it && statement && encloses(statement, rangeOf(it))))
    return [
      `a value cannot move together with a borrow of it: keep an index or a range instead of ${holder.name}, or let it own its data`,
    ];
  const lines = linesOf(uses);
  const isVariable = subject.variableOf(holder.place) !== undefined;
  const help = helpWithSplitting(subject, story, use.place);
  if (holder.lasting.kind === "destructor")
    help.push(
      isVariable
        ? `end ${holder.name} before this, with \`drop(${subject.map.placeName(holder.place)})\` or a block of its own`
        : "put the result into a variable with `let` first, so that the temporary is dropped at that `;`",
    );
  else if (holder.lasting.kind === "iteration" || isInLaterIteration(subject, loan.point, point))
    help.push(
      `${holder.name} keeps the borrow from one iteration to the next: let it own its data, or make it anew in each iteration`,
    );
  else if (story.isCapture && isCoroutine(holder.place.ty))
    help.push(
      `await ${holder.name} before this or create it after this; to run both at once, share ${lent} through a \`RefCell\` or a \`Mutex\``,
    );
  else if (story.isCapture)
    help.push(`create ${holder.name} after this, or pass it ${lent} as a parameter instead of capturing it`);
  else if (uses.some((it) => it && statement && encloses(statement, rangeOf(it))))
    help.push(
      `this same statement uses ${holder.name}: take what it needs from ${holder.name} in one before it`,
    );
  else if (lines) help.push(`finish with ${holder.name} first: its use on ${lines} must come before this`);
  const { ty } = holder.place;
  if (loan.kind === "shared" && isVariable && ty.kind === "ref")
    help.push(
      subject.isCopy(ty.target)
        ? `or let ${holder.name} be a copy of the \`${typeName(ty.target)}\` instead of a reference to it`
        : `or let ${holder.name} own its data, with \`.clone()\` or \`.to_owned()\``,
    );
  return help;
}

/** The borrow and the access are both among the arguments of one call, whose receiver counts as the first. */
function helpWithArguments({ subject, point, use }: Finding, story: BorrowStory): string[] {
  const { loan } = story;
  const accessed = subject.quote(use.place);
  if (use.kind === "move") {
    if (!isClosureCreation(subject.at(point)))
      return [`one call cannot take both ${accessed} and a borrow of it: pass a clone as one of them`];
    const isWrittenMove = subject.map
      .nodesAround(subject.spanAt(point))[0]
      ?.children.some(({ type }) => type === "move");
    const clone = `clone ${accessed} before this statement, and move the clone in`;
    return isWrittenMove && loan.kind === "shared"
      ? [`if it only reads ${accessed}, leave out \`move\`, so that it borrows it too`, `or ${clone}`]
      : [clone];
  }
  const splitting = helpWithSplitting(subject, story, use.place);
  const isCapture = capturingClosure(subject, point) !== undefined;
  if (!isCapture && !story.isCapture)
    return splitting.length > 0
      ? splitting
      : ["compute one argument into a variable before the call, so that the two borrows do not overlap"];
  const [captured, other] = isCapture ? [use.place, loan.place] : [loan.place, use.place];
  return [
    ...splitting,
    isPrefix(other, captured)
      ? `the call and its closure cannot both have ${subject.quote(captured)}: let the closure work on a copy, or collect its changes and make them after the call`
      : "let the closure capture only the fields that it needs, or copies of them",
  ];
}

/** The borrow covers more than it needs. */
function helpWithSplitting(subject: Subject, { loan, firstCallee }: BorrowStory, accessed: Place): string[] {
  const lent = subject.quote(loan.place);
  const isElement = loan.place.path.some(({ step }) => step?.kind === "index");
  if (loan.kind === "mutable" && (isElement || firstCallee === "index_mut" || firstCallee === "get_mut"))
    return [
      "the compiler does not compare indices: to use two elements at once, use `split_at_mut`, `get_disjoint_mut` or `swap`",
    ];
  const isDereferenced = firstCallee === "deref_mut" || firstCallee === "deref";
  if (isDereferenced && subject.definitions.derefTarget(loan.place.ty)?.kind === "named")
    return [
      `each use of a field borrows all of ${lent}: write \`let inner = &mut *${lent.slice(1, -1)};\` once, and borrow the fields of \`inner\``,
    ];
  if (overlap(loan.place, accessed) === "same" || !subject.variableOf(accessed)) return [];
  if (firstCallee && isPrefix(loan.place, accessed) && accessed.step?.kind === "field")
    return [
      `\`${firstCallee}\` borrows all of ${lent}: borrow only the field that it needs, and ${subject.quote(accessed)} stays free`,
    ];
  const isWhole =
    isPrefix(accessed, loan.place) &&
    loan.place.path.slice(accessed.path.length).some(({ step }) => step?.kind === "field") &&
    !loan.place.path.some(({ step }) => step?.kind === "downcast");
  return isWhole
    ? [
        `only ${lent} is borrowed, but this needs all of ${subject.quote(accessed)}: use just the other fields here`,
      ]
    : [];
}

/** For a borrow that outlives what it borrows. */
export function helpWithOutliving(
  subject: Subject,
  { loan, holder, demand, isCapture }: BorrowStory,
  isTemporary: boolean,
): string[] {
  const owner = subject.quote(subject.variableOf(loan.place)?.place ?? loan.place);
  if (!loan.place.owned)
    return [
      "take the reference out of the value first, as with `Option::take`, or tie the result to a borrow of the value",
    ];
  if (isCapture && demand) {
    const scoped =
      /\bspawn\b/.test(demand.clause) && subject.body.kind !== "coroutine"
        ? ["or use `std::thread::scope`, whose threads may borrow"]
        : [];
    return [`write \`move\` before the closure or block, so that it owns ${owner}`, ...scoped];
  }
  if (demand?.kind === "return")
    return [
      `return an owned value instead of a borrow of ${isTemporary ? "it" : owner}, or borrow from a parameter`,
    ];
  if (demand)
    return [
      `hand over an owned value instead of a borrow of ${isTemporary ? "it" : owner}${demand.kind === "store" ? ", or have the caller own it" : ""}`,
    ];
  if (isTemporary)
    return [
      `give the value a name first, with \`let value = ${owner.slice(1, -1)};\`, so that it lives to the end of the block`,
    ];
  if (!holder || !subject.variableOf(holder.place))
    return [
      "put the block's last expression into a variable, or end it with `;`, so that its temporaries are dropped first",
    ];
  return [
    `declare ${owner} before ${holder.name}, in the same block or one around it, or let ${holder.name} own the value`,
  ];
}

/** For a move out of a place that must keep its value. */
export function helpWithMovingOut({ subject, point, use: { place } }: Finding): string[] {
  const spelled = subject.map.placeName(place);
  const name = spelled?.includes("[_]") ? subject.map.text(subject.spanAt(point)) : spelled;
  if (name === undefined) return [];
  const overloaded = subject.map.overloadedPlace(place.local);
  const container = overloaded?.container.ty;
  const receiver = !name.startsWith("*") ? name : overloaded ? `(${name})` : name.replace(/^\*+/, "");
  const isPattern = place.path.some(({ step }) => step?.kind === "downcast");
  const isOption = (isPattern ? place.parent?.parent?.ty : place.ty)?.text.startsWith("std::option::Option<");
  const reference = name.startsWith("*") && !overloaded ? name.slice(1) : `&${name}`;
  const borrow = isPattern
    ? `borrow it, by matching on \`${reference}\``
    : isOption
      ? `borrow its content, with \`${receiver}.as_ref()\``
      : `borrow it, with \`${reference}\``;
  const help = [borrow, `or copy it if it is \`Clone\`, with \`${receiver}.clone()\``];
  if (container?.text.startsWith("std::vec::Vec<"))
    help.push("or take it out of the vector, with `remove`, `swap_remove` or `into_iter`");
  else if (!place.readOnly)
    help.push(
      isOption
        ? `or take it and leave \`None\`, with \`${receiver}.take()\``
        : `or take it and leave another value, with \`std::mem::take(&mut ${name})\` or \`std::mem::replace\``,
    );
  return help;
}
