// The source and the MIR of one function.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, type Point, type SourceVariable } from "@pcg/rust-mir";
import type { Route } from "./cursor.js";
import type { FunctionData } from "./data.js";
import { byId, element } from "./dom.js";

export interface Actions {
  goTo(point: Point): void;
  select(name: string, line: number): void;
  choose(from: BlockId, to: BlockId | undefined): void;
}

export function showSource(
  { lines, firstLine, file }: FunctionData,
  route: Route,
  selected: SourceVariable | undefined,
  actions: Actions,
): void {
  const { map } = route;
  const onRoute = new Set(route.points);
  const names = new Set(map.variables.map(({ name }) => name));
  const rows = lines.map((pieces, i) => {
    const line = firstLine + i;
    const start = route.startOf(line);
    const point =
      start !== undefined && onRoute.has(start)
        ? start
        : route.points.find((it) => route.lineOf(it) === line);
    const isInScope = selected && point !== undefined && map.variablesAt(point).includes(selected);
    const capability = isInScope ? route.state(route.before(point)).capability(selected.place) : "";
    const tokens = pieces.map(([text, kind]) => {
      if (!names.has(text)) return element("span", { className: kind }, text);
      const onclick = (event: Event): void => {
        event.stopPropagation();
        actions.select(text, line);
      };
      return element(
        "span",
        { className: `variable ${kind} ${text === selected?.name ? "selected" : ""}`, onclick },
        text,
      );
    });
    return element(
      "div",
      {
        id: `line${line}`,
        className: point === undefined ? "line" : "line runs",
        onclick: () => point !== undefined && actions.goTo(point),
      },
      element("span", { className: "number-column" }, `${line}`),
      element(
        "span",
        { className: `margin cap-${capability}`, title: capability },
        capability === "none" ? "–" : capability,
      ),
      element("span", {}, ...tokens),
    );
  });
  byId("file").textContent = file;
  byId("source").replaceChildren(
    ...(rows.length > 0 ? rows : [element("p", { className: "quiet" }, "The source is not at hand.")]),
  );
}

export function showMir(route: Route, actions: Actions): void {
  const { body, facts, printer } = route.pcg;
  const heads = new Set(route.pcg.loops().map(({ head }) => head));
  const onRoute = new Set(route.points);
  const blocks = facts.cfg.order.map((id) => {
    const block = body.blocks[id];
    const rows: HTMLElement[] = [];
    for (let point = block.start; point <= endOf(block); point++) {
      const text = printer.names.instruction(point);
      const className = `line runs ${text.startsWith("Storage") ? "quiet" : ""}`;
      rows.push(element("div", { id: `point${point}`, className, onclick: () => actions.goTo(point) }, text));
    }
    const title = `bb${id}${block.cleanup ? " (cleanup)" : ""}${heads.has(id) ? " (loop head)" : ""}`;
    return element(
      "div",
      { className: onRoute.has(block.start) ? "block" : "block off" },
      element("b", {}, title),
      ...rows,
    );
  });
  byId("mir").replaceChildren(...blocks);
}

/** A menu for each branch on the route, and a button for each loop. */
export function showPaths(route: Route, actions: Actions): void {
  const { pcg, choices } = route;
  const onRoute = new Set(route.points);
  const branches = pcg.facts.cfg.order.filter(
    (id) => pcg.body.blocks[id].terminator.kind === "switchInt" && onRoute.has(endOf(pcg.body.blocks[id])),
  );
  const menus = branches.map((from) => {
    const menu = element(
      "select",
      {},
      element("option", { value: "" }, "any"),
      ...armsOf(pcg, from, choices),
    );
    menu.onchange = () => actions.choose(from, menu.value === "" ? undefined : +menu.value);
    return element(
      "label",
      {},
      `line ${route.lineOf(endOf(pcg.body.blocks[from])) ?? "?"} (bb${from}) `,
      menu,
    );
  });
  const loops = pcg.loops().map(({ head }) => {
    const { start } = pcg.body.blocks[head];
    return element(
      "button",
      { onclick: () => actions.goTo(start) },
      `Invariant of the loop on line ${route.lineOf(start) ?? "?"}`,
    );
  });
  byId("paths").replaceChildren(...loops, ...(menus.length > 0 ? ["Path: ", ...menus] : []));
}

function armsOf({ body, facts }: Pcg, from: BlockId, choices: readonly BranchChoice[]): HTMLOptionElement[] {
  const { terminator } = body.blocks[from];
  const operand = terminator.kind === "switchInt" ? terminator.operand : undefined;
  const isBool = operand && operand.kind !== "constant" && facts.places.of(operand.place).ty.text === "bool";
  return terminator.successors.map(({ label, block }) => {
    const selected = choices.some((it) => it.from === from && it.to === block);
    return element(
      "option",
      { value: `${block}`, selected },
      `${isBool ? label !== "0" : label} → bb${block}`,
    );
  });
}
