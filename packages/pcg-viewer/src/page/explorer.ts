// One open function. Its whole position lives in the address, so that every position has a link.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import type { Explainer } from "@pcg/pcg-explain";
import { endOf, type Point, type SourceMap, type SourceVariable } from "@pcg/rust-mir";
import type { Viz } from "@viz-js/viz";
import { type Picture, pictureOf } from "../picture.js";
import { type Actions, showMir, showPaths, showSource } from "./code-panes.js";
import { type Cursor, Route, type Stride } from "./cursor.js";
import type { FunctionData } from "./data.js";
import { conflictView, explanationView, shapeText, showAnnotations } from "./details-pane.js";
import { byId, element, markCurrent } from "./dom.js";
import { showCfg, showGraph } from "./graph-pane.js";

export interface OpenBody {
  readonly pcg: Pcg;
  readonly map: SourceMap;
  readonly explainer: Explainer;
}

export class Explorer implements Actions {
  private route: Route;
  private cursor: Cursor;
  private selected: SourceVariable | undefined;
  private shown: Picture | undefined;
  private readonly pcg: Pcg;
  /** The first access that lacks its capability. The graphs after it mean nothing. */
  private readonly lastPoint: Point | undefined;

  constructor(
    private readonly viz: Viz,
    private readonly name: string,
    private readonly data: FunctionData,
    private readonly open: OpenBody,
    link: URLSearchParams,
  ) {
    const { pcg, map, explainer } = open;
    const { body, facts } = pcg;
    const conflicts = explainer.conflicts(data.rejections);
    this.pcg = pcg;
    this.lastPoint = conflicts.find(
      (it) => it.map === map && (it.shortfall || it.kind === "outlived"),
    )?.point;
    const choices = [...(link.get("path") ?? "").matchAll(/bb(\d+):bb(\d+)/g)].map(([, from, to]) => ({
      from: +from,
      to: +to,
    }));
    this.route = this.routeFor(choices.filter(({ from, to }) => facts.cfg.successors[from]?.includes(to)));
    this.selected = map.variables.find(
      ({ declaration }) => declaration === body.variables[Number(link.get("variable") ?? -1)],
    );
    const [, block, index] = /^bb(\d+)\.(\d+)$/.exec(link.get("at") ?? "") ?? [];
    const isValid =
      pcg.isReachable(+block) && body.blocks[+block].start + +index <= endOf(body.blocks[+block]);
    const point = isValid
      ? body.blocks[+block].start + +index
      : (this.route.startOf(Number(link.get("line"))) ?? conflicts.find((it) => it.map === map)?.point ?? 0);
    const applied = Number(link.get("applied") ?? Number.NaN);
    this.cursor =
      isValid && applied in [0, ...pcg.annotationsAt(point)] ? { point, applied } : this.route.before(point);
    byId("shape").textContent = shapeText(pcg);
    byId("problem").replaceChildren(
      ...conflicts.flatMap(conflictView),
      ...(this.lastPoint === undefined
        ? []
        : [element("div", {}, "The graphs end at the first access that lacks its capability.")]),
      ...data.rejections.map((rejection) =>
        element(
          "details",
          { open: !conflicts.some(({ error }) => error === rejection) },
          element("summary", {}, rejection.rendered.split("\n")[0]),
          element("pre", {}, rejection.rendered),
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
    const { map } = this.open;
    const point = this.route.startOf(line);
    const declared = map.variables.find((it) => it.name === name && it.declaration.span?.line === line);
    const variable =
      declared ?? (point === undefined ? undefined : map.variablesAt(point).find((it) => it.name === name));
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
    return new Route(this.pcg, this.open.map, choices, this.lastPoint);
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
      ...(selected
        ? explanationView(this.open.explainer.explainPlace(this.open.map, point, selected.place))
        : [hint]),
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
    if (selected) link.set("variable", `${pcg.body.variables.indexOf(selected.declaration)}`);
    if (temporaries) link.set("temporaries", "1");
    history.replaceState(null, "", `#${link}`);
  }
}
