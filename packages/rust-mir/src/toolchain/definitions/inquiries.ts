// How each question about a foreign type is put to rustc.
import type { Answers, Question } from "../../definitions/foreign-types.js";
import type { BuiltInTrait } from "../../model/layouts.js";
import { parseBody } from "../../parse/body.js";
import { inquireLayout } from "./layout-inquiry.js";
import type { UnmetBound } from "./probe.js";
import { type Inquiry, isStandIn, ProbedType } from "./probed-type.js";

export function inquire(question: Question): Inquiry<Answers[keyof Answers]> {
  switch (question.asked) {
    case "exists":
      return inquireExistence(question);
    case "structLayout":
    case "layout":
      return inquireLayout(question);
    case "derefTarget":
      return inquireDerefTarget(question);
    case "cell":
      return inquireContent(question, "HoldsNoCell", /^\w+::cell::UnsafeCell</);
    case "rawPointer":
      return inquireContent(question, "HoldsNoRawPointer", /^\*(?:const|mut) /);
    case "needsDrop":
      return inquireDrop(question);
    case "Copy":
    case "Drop":
    case "Deref":
    case "DerefMut":
    case "Index":
    case "IndexMut":
      return inquireTrait(question, question.asked);
  }
}

function* inquireExistence({ type }: Question): Inquiry<boolean> {
  const { errors } = yield { wants: "diagnostics", items: [`type Named = ${type};`] };
  // E0107 and E0106 only ask for its arguments.
  return errors[0].every(({ code }) => code === "E0107" || code === "E0106");
}

function requiring(type: ProbedType, trait: string, hasArgument = false): string {
  const helper = hasArgument ? `fn is<T: ?Sized + ${trait}<I>, I>() {}` : `fn is<T: ?Sized + ${trait}>() {}`;
  return type.function(
    "asked",
    `(_: &${type.text})`,
    `${helper} is::<${type.text}${hasArgument ? ", _" : ""}>();`,
  );
}

function* inquireTrait(question: Question, trait: BuiltInTrait): Inquiry<boolean> {
  const type = new ProbedType(question);
  const path = trait === "Copy" ? "core::marker::Copy" : `core::ops::${trait}`;
  const outcome = yield* type.run(() => [requiring(type, path, trait.startsWith("Index"))]);
  // That rustc cannot choose an index type shows that there are impls.
  const errors = outcome?.errors[0].filter(({ code }) => !["E0282", "E0283", "E0284"].includes(code));
  if (!errors || errors.some(({ code }) => code !== "E0277")) return undefined;
  if (errors.length === 0) return true;
  // What a stand-in replaces may meet a bound that the question says nothing about.
  const isOpen = (unmet: UnmetBound): boolean =>
    isStandIn(unmet.type) && unmet.type !== type.text && !/\b(?:Copy|Deref|DerefMut)$/.test(unmet.trait);
  return errors.flatMap((error) => error.unmetBounds).some(isOpen) ? undefined : false;
}

/** An auto trait holds for a type if it does for all its fields, so rustc walks them, and names the culprit. */
function* inquireContent(question: Question, autoTrait: string, culprit: RegExp): Inquiry<boolean> {
  const type = new ProbedType(question, `crate::${autoTrait}`);
  const outcome = yield* type.run(() => [requiring(type, `crate::${autoTrait}`)]);
  if (outcome?.errors[0].length === 0) return false;
  // Any other culprit, such as a trait object, hides its fields from rustc too.
  return (
    outcome?.errors[0].flatMap((error) => error.unmetBounds).some((unmet) => culprit.test(unmet.type)) ||
    undefined
  );
}

function* inquireDrop(question: Question): Inquiry<boolean> {
  const type = new ProbedType(question);
  const outcome = yield* type.run(() => [type.function("dumped", `(_: ${type.text})`)]);
  const dump = outcome?.dumps.get("dumped");
  if (dump === undefined) return undefined;
  const drops = parseBody(dump).blocks.some((it) => it.terminator.kind === "drop");
  // What is dropped may be only a stand-in's associated type, such as the item that a `Peekable` keeps.
  return drops && type.neededBounds ? undefined : drops;
}

function* inquireDerefTarget(question: Question): Inquiry<string> {
  const type = new ProbedType(question);
  const signature = `(_: &${type.text}, _: *const <${type.text} as core::ops::Deref>::Target)`;
  const outcome = yield* type.run(() => [type.function("dumped", signature)]);
  const dump = outcome?.errors[0].length === 0 ? outcome.dumps.get("dumped") : undefined;
  const body = dump === undefined ? undefined : parseBody(dump);
  const pointer = body?.locals[2].ty;
  return body && pointer?.kind === "rawPtr" ? type.template(pointer.target, body) : undefined;
}
