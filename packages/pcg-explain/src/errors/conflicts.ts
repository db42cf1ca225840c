// Puts a finding into words: one sentence for what cannot be done and why, the story behind it, and help.
import type { Capability } from "@pcg/pcg-core";
import {
  encloses,
  isClosureCreation,
  isPrefix,
  type Loan,
  type Place,
  rangeOf,
  type SourceVariable,
  type Span,
} from "@pcg/rust-mir";
import type { BorrowConflict, CompilerError, Label } from "../model.js";
import type { UseKind } from "../rules/loans.js";
import { type BorrowStory, whyBorrowed } from "../words/borrows.js";
import { calleeName, implicitCall } from "../words/calls.js";
import { byCapture, closureNoun } from "../words/captures.js";
import { whyEmpty } from "../words/moves.js";
import { capabilityShortfall, participleOf, withPronoun } from "../words/phrases.js";
import type { Finding } from "./findings.js";
import { helpWithLoan, helpWithMovingOut, helpWithOutliving } from "./help.js";
import { lifetimeStory } from "./lifetime-words.js";
import { isAcceptedByPolonius } from "./polonius.js";

type Wording = Pick<BorrowConflict, "kind" | "message" | "label" | "help"> &
  Partial<Pick<BorrowConflict, "reasons" | "restrictions" | "isAcceptedByPolonius">> & {
    readonly place?: Place;
  };

const NEEDS: Partial<Record<UseKind, Capability>> = {
  move: "E",
  mutable: "E",
  reserve: "E",
  activate: "E",
  write: "W",
  result: "W",
  drop: "W",
  storageDead: "W",
  exit: "W",
};

export function conflictOf(finding: Finding, error: CompilerError): BorrowConflict {
  const { subject, point, use } = finding;
  const { place = use.place, ...wording } = wordingOf(finding, error);
  const needs = NEEDS[use.kind] ?? "R";
  const has = subject.pcg.stateAt(point).capability(use.place);
  const isShort = ["borrowed", "moved", "unassigned"].includes(wording.kind) && has !== needs && has !== "E";
  const access = use.kind === "drop" && error.code === "E0506" ? "write" : use.kind;
  return {
    reasons: [],
    restrictions: [],
    isAcceptedByPolonius: false,
    ...wording,
    error,
    span: spanOf(finding, error),
    map: subject.map,
    point,
    name: subject.map.placeName(place) ?? subject.quote(place),
    needs,
    has,
    shortfall: isShort ? capabilityShortfall(access, subject.quote(use.place), needs, has) : undefined,
  };
}

function wordingOf(finding: Finding, error: CompilerError): Wording {
  const { subject, point, use, cause } = finding;
  const name = subject.quote(use.place);
  // The drop that meets a loan is that of the old value, in an assignment.
  const verb = participleOf(use.kind === "drop" && error.code === "E0506" ? "write" : use.kind);
  const refusal = (why: string): string => `${name} cannot be ${verb} here: ${withPronoun(name, why)}`;
  const label = `${name} is ${verb} here${agentOf(finding)}`;
  switch (cause.kind) {
    case "borrowed": {
      const story = whyBorrowed(subject, point, cause.loan);
      const isNllOnly = isAcceptedByPolonius(finding);
      return {
        kind: "borrowed",
        message: refusal(story.reason.message),
        label,
        reasons: [story.reason],
        help: helpWithLoan(finding, story, isNllOnly),
        isAcceptedByPolonius: isNllOnly,
      };
    }
    case "outlived":
      return outlivedWording(finding, cause.loan);
    case "empty": {
      const outermost = cause.places.filter(
        (it) => !cause.places.some((other) => other !== it && isPrefix(other, it)),
      );
      const wanted = error.code === "E0381" ? "unassigned" : "moved";
      const all = outermost.flatMap((it) => whyEmpty(subject, point, it));
      const stories = all.some(({ reason }) => reason.kind === wanted)
        ? all.filter(({ reason }) => reason.kind === wanted)
        : all;
      const why = stories[0]?.reason.message ?? `${name} is moved by this same expression`;
      return {
        kind: wanted,
        message: refusal(why),
        label,
        reasons: stories.map(({ reason }) => reason),
        help: stories[0]?.help ?? [],
      };
    }
    case "immutable":
    case "immovable": {
      const { restriction } = cause;
      const binding = cause.kind === "immovable" ? bindingOfUnnamedValue(finding) : undefined;
      if (binding) {
        return {
          kind: cause.kind,
          place: binding.place,
          message: `the pattern cannot move a value into \`${binding.name}\`: ${restriction.message}`,
          label: `\`${binding.name}\` would take its value out of there`,
          restrictions: [restriction],
          help: [
            `bind it by reference: leave the \`&\` out of the pattern, or write \`ref ${binding.name}\``,
          ],
        };
      }
      const help =
        cause.kind === "immovable" && restriction.kind !== "captured"
          ? helpWithMovingOut(finding)
          : [restriction.help ?? []].flat();
      return {
        kind: cause.kind,
        message: refusal(restriction.message),
        label,
        restrictions: [restriction],
        help,
      };
    }
    case "lifetime":
    case "hidden":
    case "parameter": {
      const { place, label, restriction } = lifetimeStory(finding, cause, error.code);
      return {
        kind: "lifetime",
        place,
        message: restriction.message,
        label,
        restrictions: [restriction],
        help: [restriction.help ?? []].flat(),
      };
    }
  }
}

/** In `for &(name, _) in pairs` and `|&name| ..`, what is moved has no name but that of the binding. */
function bindingOfUnnamedValue({ subject, point, use }: Finding): SourceVariable | undefined {
  const target = subject.facts.places.accesses[point].at(-1)?.place;
  const binding = target && !subject.variableOf(use.place) ? subject.variableOf(target) : undefined;
  const isUnderReference = subject.map
    .nodesAround(binding?.span)
    .some(({ type }) => type === "reference_pattern");
  return isUnderReference ? binding : undefined;
}

/** ", by `push`" for a borrow that the user did not write as one, and the like for a capture. */
function agentOf({ subject, point, use }: Finding): string {
  if (use.kind === "move" && isClosureCreation(subject.at(point)))
    return `, into ${closureNoun(subject, point)}`;
  if (!["shared", "mutable", "reserve", "activate"].includes(use.kind)) return "";
  const borrow = use.activates?.point ?? point;
  const capture = byCapture(subject, borrow);
  if (capture) return capture;
  if (subject.map.text(subject.spanAt(borrow))?.startsWith("&")) return "";
  const { accesses } = subject.facts.places;
  const reference = accesses[borrow].at(-1)?.place;
  const call = accesses.findIndex(
    (list, at) =>
      subject.at(at).kind === "call" &&
      list.some(({ kind, place }) => kind === "move" && place === reference),
  );
  const agent = call < 0 ? undefined : (implicitCall(subject, call) ?? `\`${calleeName(subject, call)}\``);
  return agent === undefined || agent === "dereferencing" ? "" : `, by ${agent}`;
}

function outlivedWording(finding: Finding, loan: Loan): Wording {
  const { subject, point, use } = finding;
  const story = whyBorrowed(subject, point, loan);
  const { holder, demand } = story;
  const variable = subject.variableOf(use.place);
  const isTemporary = !variable && loan.place.owned;
  const quoted = subject.quote(variable && !use.place.parent ? variable.place : use.place);
  const owner = isTemporary && quoted.startsWith("`") ? `the temporary ${quoted}` : quoted;
  const span = subject.spanAt(point);
  const isSuspended = subject.at(point).kind === "yield";
  const isReached = !loan.place.owned && use.kind === "drop";
  const fate = isSuspended
    ? "may move with the coroutine when it yields"
    : isReached
      ? `has a destructor, which may use ${subject.quote(loan.place)} when it runs`
      : "is dropped";
  const where =
    use.kind === "exit" && !isSuspended ? " when the function ends" : span ? ` on line ${span.line}` : "";
  const need = demand
    ? `the borrow must last longer, because ${demand.clause}`
    : stillNeeded(finding, holder);
  const end: Label = {
    kind: "dropped",
    message: isSuspended
      ? "the coroutine yields here"
      : `${owner} is dropped here${isTemporary ? ", at the end of its statement" : ""}`,
    span,
  };
  const steps = story.reason.steps.filter(({ kind }) => kind !== "givenBack");
  return {
    kind: "outlived",
    message: `${owner} ${fate}${where}, but ${need}`,
    label: "",
    reasons: [{ ...story.reason, steps }],
    restrictions: [{ kind: "lifetime", message: `${owner} ${fate}${where}`, steps: [end] }],
    help: isSuspended
      ? ["end the borrow before the `yield`, or make the coroutine `static`"]
      : helpWithOutliving(subject, story, isTemporary),
    isAcceptedByPolonius: isAcceptedByPolonius(finding),
  };
}

function stillNeeded({ subject, point }: Finding, holder: BorrowStory["holder"]): string {
  if (!holder) return "it is still borrowed";
  const { kind, points } = holder.lasting;
  const line = subject.spanAt(points.at(-1) ?? point)?.line;
  const start = `${holder.name} still borrows it, and is`;
  if (kind !== "destructor")
    return `${start} used ${kind === "iteration" ? "in the next iteration" : `on line ${line}`}`;
  const isSameScope = line === subject.spanAt(point)?.line && subject.variableOf(holder.place);
  return `${start} dropped later${isSameScope ? ", since variables are dropped in the reverse order of their declaration" : ""}`;
}

/** An error in `println!("{count}")` comes with the span of the whole call. */
function spanOf({ subject: { map }, sites }: Finding, { span }: CompilerError): Span {
  const isMacroCall = map.nodesAround(span)[0]?.type === "macro_invocation";
  return (isMacroCall && sites.find((it) => it && encloses(rangeOf(span), rangeOf(it)))) || span;
}
