// One open function. Its whole position lives in the address, so that every position has a link.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import { endOf, type Point, pointOfLine, type Variable, variablesAt } from "@pcg/rust-mir";
import type { Viz } from "@viz-js/viz";
import { explain } from "../explain/explain.js";
import { type ExplainedConflict, firstConflict } from "../explain/rejected.js";
import { type Picture, pictureOf } from "../picture.js";
import { type Actions, showMir, showPaths, showSource } from "./code-panes.js";
import { type Cursor, Route, type Stride } from "./cursor.js";
import type { FunctionData } from "./data.js";
import { explanationView, shapeText, showAnnotations } from "./details-pane.js";
import { byId, element, markCurrent, withCode } from "./dom.js";
import { showCfg, showGraph } from "./graph-pane.js";

export class Explorer implements Actions {
  private route: Route;
  private cursor: Cursor;
  private selected: Variable | undefined;
  private shown: Picture | undefined;
  private readonly conflict: ExplainedConflict | undefined;

  constructor(
    private readonly viz: Viz,
    private readonly name: string,
    private readonly data: FunctionData,
    private readonly pcg: Pcg,
    link: URLSearchParams,
  ) {
    const { body, facts } = pcg;
    this.conflict = data.rejections.length > 0 ? firstConflict(pcg) : undefined;
    const choices = [...(link.get("path") ?? "").matchAll(/bb(\d+):bb(\d+)/g)].map(([, from, to]) => ({
      from: +from,
      to: +to,
    }));
    this.route = this.routeFor(choices.filter(({ from, to }) => facts.cfg.successors[from]?.includes(to)));
    this.selected = body.variables[Number(link.get("variable") ?? -1)];
    const [, block, index] = /^bb(\d+)\.(\d+)$/.exec(link.get("at") ?? "") ?? [];
    const isValid =
      pcg.isReachable(+block) && body.blocks[+block].start + +index <= endOf(body.blocks[+block]);
    const point = isValid
      ? body.blocks[+block].start + +index
      : (pointOfLine(body, Number(link.get("line"))) ?? this.conflict?.point ?? 0);
    const applied = Number(link.get("applied") ?? Number.NaN);
    this.cursor =
      isValid && applied in [0, ...pcg.annotationsAt(point)] ? { point, applied } : this.route.before(point);
    byId("shape").textContent = shapeText(pcg);
    const why = this.conflict
      ? [
          element(
            "b",
            {},
            ...withCode(`Line ${this.conflict.span?.line}: ${this.conflict.message}. The graphs end there.`),
          ),
          ...explanationView(pcg, this.conflict.explanation).slice(1),
        ]
      : [];
    byId("problem").replaceChildren(
      ...why,
      ...data.rejections.map((text) =>
        element(
          "details",
          { open: !this.conflict },
          element("summary", {}, text.split("\n")[0]),
          element("pre", {}, text),
        ),
      ),
    );
    showCfg(viz, pcg, (id) => this.goTo(body.blocks[id].start));
    this.showCode();
  }

  goTo(point: Point): void {
    this.moveTo(this.route.before(point));
  }

  step(stride: Stride, direction: 1 | -1): void {
    this.moveTo(this.route.step(this.cursor, stride, direction));
  }

  select(name: string, line: number): void {
    const { body } = this.pcg;
    const point = pointOfLine(body, line);
    const declared = body.variables.find((it) => it.name === name && it.span?.line === line);
    const variable =
      declared ?? (point === undefined ? undefined : variablesAt(body, point).find((it) => it.name === name));
    this.selected = variable === this.selected ? undefined : variable;
    this.showCode();
  }

  choose(from: number, to: number | undefined): void {
    this.route = this.routeFor([
      ...this.route.choices.filter((it) => it.from !== from),
      ...(to === undefined ? [] : [{ from, to }]),
    ]);
    this.showCode();
  }

  /** Draws again, with nothing marked as changed. */
  refresh(): void {
    this.shown = undefined;
    this.moveTo(this.cursor);
  }

  private routeFor(choices: readonly BranchChoice[]): Route {
    return new Route(this.pcg, choices, this.conflict?.point);
  }

  private showCode(): void {
    showSource(this.data, this.route, this.selected, this);
    showMir(this.route, this);
    showPaths(this.route, this);
    this.refresh();
  }

  private moveTo(cursor: Cursor): void {
    const { pcg, route, selected } = this;
    const { point, applied } = cursor;
    const block = pcg.facts.cfg.blockOf[point];
    const temporaries = byId<HTMLInputElement>("temporaries").checked;
    this.cursor = cursor;
    const picture = pictureOf(pcg, route.state(cursor), temporaries);
    showGraph(this.viz, picture, this.shown);
    this.shown = picture;
    showAnnotations(route, cursor, (it) => this.moveTo(it));
    const hint = element(
      "p",
      { className: "quiet" },
      "Click a variable in the source to see what it can do, and why.",
    );
    byId("why").replaceChildren(
      ...(selected ? explanationView(pcg, explain(pcg, point, pcg.facts.places.of(selected.place))) : [hint]),
    );
    markCurrent(byId("source"), byId(`line${route.lineOf(point)}`));
    markCurrent(byId("mir"), byId(`point${point}`));
    markCurrent(byId("cfg"), byId(`cfg${block}`));
    const link = new URLSearchParams({
      function: this.name,
      at: `bb${block}.${point - pcg.body.blocks[block].start}`,
      applied: `${applied}`,
    });
    if (route.choices.length > 0)
      link.set("path", route.choices.map(({ from, to }) => `bb${from}:bb${to}`).join());
    if (selected) link.set("variable", `${pcg.body.variables.indexOf(selected)}`);
    if (temporaries) link.set("temporaries", "1");
    history.replaceState(null, "", `#${link}`);
  }
}
