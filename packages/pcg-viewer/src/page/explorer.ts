// One open body: the position in it, and the panes that show that position.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import type { BorrowConflict } from "@pcg/pcg-explain";
import { endOf, type Place, type Point, type SourceMap, type SourceVariable } from "@pcg/rust-mir";
import { busiestLine, lineStops, variablesBefore } from "../lines.js";
import type { FunctionData, PageData } from "../payload/data.js";
import { paperPicture } from "../picture/paper-picture.js";
import type { Picture } from "../picture/picture.js";
import { RustPictures } from "../picture/rust-picture.js";
import { foldSiblings, narrowTo } from "../picture/simplify.js";
import type { Actions } from "./actions.js";
import { shapeText, showAnnotations } from "./annotations-pane.js";
import { type Cursor, Route, type Stride } from "./cursor.js";
import { button, byId, element, markCurrent } from "./dom.js";
import type { Family } from "./family.js";
import type { GraphPane } from "./graph-pane.js";
import { type Link, writeLink } from "./link.js";
import { showCfg, showMir } from "./mir-pane.js";
import { blockedView, placeView, showErrors } from "./reasons-pane.js";
import { showSource } from "./source-pane.js";

export class Explorer implements Actions {
  private readonly pcg: Pcg;
  private readonly map: SourceMap;
  private readonly text: FunctionData;
  private readonly pictures: RustPictures;
  private readonly stops: ReadonlyMap<number, Point>;
  /** The first access that lacks its capability. The graphs after it mean nothing. */
  private readonly lastPoint: Point | undefined;
  private route: Route;
  private cursor: Cursor;
  private selected: Place | undefined;

  constructor(
    private readonly page: PageData,
    private readonly graph: GraphPane,
    private readonly family: Family,
    readonly index: number,
    link: Link,
  ) {
    ({ pcg: this.pcg, map: this.map, text: this.text } = family.open(index));
    const { pcg, map } = this;
    const conflicts = family.conflicts.filter((it) => it.map === map);
    this.pictures = new RustPictures(pcg, map);
    this.stops = lineStops(map);
    this.lastPoint = conflicts.find((it) => it.shortfall || it.kind === "outlived")?.point;
    this.route = this.routeFor(
      (link.path ?? []).filter(({ from, to }) => pcg.facts.cfg.successors[from]?.includes(to)),
    );
    this.selected = map.variables.find(
      ({ declaration }) => declaration === pcg.body.variables[link.variable ?? -1],
    )?.place;
    this.cursor = this.cursorFor(link, conflicts);
    byId("name").textContent = page.functions[index].name.replace(pcg.body.name, () => map.functionName);
    byId("where").textContent = map.closure
      ? `${map.closure.type === "closure_expression" ? "closure" : "async block"} on line ${map.closure.start.line}`
      : "";
    byId("file").textContent = page.functions[index].file;
    showErrors(family.rejections, family.conflicts, (it) => this.goToConflict(it), this);
    if (this.route.lines.size < this.stops.size && this.lastPoint !== undefined)
      byId("problem").append(
        element("p", { className: "quiet" }, "The graphs end at the error. The lines after it are dimmed."),
      );
    this.refresh();
  }

  goTo(point: Point): void {
    this.moveTo(this.route.before(point));
  }

  goToLine(line: number): void {
    const index = this.family.indexAt(line) ?? this.index;
    const point = this.stops.get(line);
    if (index !== this.index && line !== this.map.closure?.start.line) this.openRelative(index, { line });
    else if (point !== undefined) this.moveTo(this.route.before(point, line));
  }

  step(stride: Stride, direction: 1 | -1): void {
    const next = this.route.step(this.cursor, stride, direction);
    if (next !== this.cursor) this.moveTo(next, this.cursor);
  }

  select(place: Place | undefined): void {
    this.selected = place === this.selected ? undefined : place;
    this.refresh();
  }

  choose(from: number, to: number | undefined): void {
    const others = this.route.choices.filter((it) => it.from !== from);
    this.route = this.routeFor(to === undefined ? others : [...others, { from, to }]);
    if (!this.route.points.includes(this.cursor.point)) {
      const next = this.route.step(this.cursor, "line", 1);
      this.cursor = next === this.cursor ? this.route.step(this.cursor, "line", -1) : next;
    }
    this.refresh();
  }

  /** Draws every pane again. */
  refresh(): void {
    const { route, selected, showsMir } = this;
    const errors = this.family.conflicts.map(({ span }) => span);
    showSource(
      { text: this.text, route, branches: this.pictures.branches.all(), selected, errors, showsMir },
      this,
    );
    if (showsMir) {
      showMir(route, this);
      byId("shape").textContent = shapeText(this.pcg);
      if (!byId("cfg").hasChildNodes()) showCfg(this.graph.viz, route, this);
    }
    const name = selected && (this.map.placeName(selected) ?? this.pcg.printer.names.place(selected));
    const chip = button(
      { title: "Show the whole graph (Esc)" },
      () => this.select(undefined),
      "only ",
      element("code", {}, `${name}`),
      " ✕",
    );
    byId("narrowed").replaceChildren(...(selected ? [chip] : []));
    this.moveTo(this.cursor);
  }

  /** What differs from `previous` is marked. After a jump, that is the line before. */
  moveTo(cursor: Cursor, previous: Cursor = this.route.step(cursor, "line", -1)): void {
    const { pcg, route, showsMir } = this;
    const { point, line } = cursor;
    const block = pcg.facts.cfg.blockOf[point];
    this.cursor = cursor;
    const isAtStart = line !== undefined && this.stops.get(line) === point;
    const isPastError = this.lastPoint !== undefined && !this.routeFor([]).points.includes(point);
    byId("moment").textContent =
      `${line === undefined ? "" : `${isAtStart ? "just before" : "within"} line ${line}`}${isPastError ? ", past an error: this may mislead" : ""}`;
    this.graph.show(
      this.pictureAt(cursor),
      previous === cursor ? undefined : this.pictureAt(previous),
      (place) => this.select(place),
    );
    this.showReasons(point);
    // All that is shown of a derived function is the line of its `#[derive]`.
    markCurrent(byId("source"), byId(`line${this.text.lines.length === 1 ? this.text.firstLine : line}`));
    if (showsMir) {
      showAnnotations(route, cursor, (it) => this.moveTo(it, cursor));
      markCurrent(byId("mir"), byId(`point${point}`));
      markCurrent(byId("cfg"), byId(`cfg${block}`));
    }
    const variable = this.map.variables.find(({ place }) => place === this.selected);
    const link = writeLink({
      function: this.page.functions[this.index].name,
      line,
      at: { block, index: point - pcg.body.blocks[block].start },
      applied: cursor.applied,
      path: route.choices,
      variable: variable && pcg.body.variables.indexOf(variable.declaration),
      mir: showsMir,
      temporaries: showsMir && byId<HTMLInputElement>("temporaries").checked,
    });
    history.replaceState(null, "", link);
  }

  private get showsMir(): boolean {
    return byId<HTMLInputElement>("details").checked;
  }

  private pictureAt(cursor: Cursor): Picture {
    const { selected } = this;
    const state = this.route.state(cursor);
    const whole = this.showsMir
      ? paperPicture(this.pcg, state, byId<HTMLInputElement>("temporaries").checked)
      : this.pictures.of(state, cursor.point);
    return foldSiblings(selected ? narrowTo(whole, selected) : whole, selected);
  }

  private showReasons(point: Point): void {
    const { map, selected } = this;
    const { explainer } = this.family;
    const state = this.route.state(this.route.before(point));
    const restricted = (): Place[] => {
      const visible = variablesBefore(map, point);
      // A variable that a later one hides can still be borrowed, and the graph then shows it.
      const isHiddenLender = ({ name, span, place }: SourceVariable): boolean =>
        visible.some(
          (it) => it.name === name && (it.span?.line !== span?.line || it.span?.column !== span?.column),
        ) && state.blockers(place).some(({ edge }) => edge.loan?.place.owned);
      return [...map.variables.filter(isHiddenLender), ...visible]
        .map(({ place }) => place)
        .filter((place) => state.capability(place) !== "E");
    };
    // An error's own story is above, and would only be told again.
    const isAtError = this.family.conflicts.some((it) => it.map === map && it.point === point);
    byId("why").replaceChildren(
      ...(selected
        ? [placeView(explainer.explainPlace(map, point, selected), this)]
        : isAtError
          ? []
          : blockedView(
              restricted().map((place) => explainer.explainPlace(map, point, place)),
              this,
            )),
    );
  }

  /** The link's statement or line, else the first error, else the line with the most borrows. */
  private cursorFor({ at, applied, line }: Link, conflicts: readonly BorrowConflict[]): Cursor {
    const { pcg, route, stops } = this;
    const block = at && pcg.isReachable(at.block) ? pcg.body.blocks[at.block] : undefined;
    if (at && block && block.start + at.index <= endOf(block)) {
      const point = block.start + at.index;
      const cursor = route.before(point, line !== undefined && stops.get(line) === point ? line : undefined);
      return applied !== undefined && applied <= pcg.annotationsAt(point).length
        ? { ...cursor, applied }
        : cursor;
    }
    const conflict = conflicts.find(({ span }) => line === undefined || span.line === line);
    if (conflict) return route.before(conflict.point, conflict.span.line);
    const wanted = line ?? busiestLine(this.map, pcg.facts, route.lines)?.line ?? 0;
    const stop = [...stops].find(([it]) => it >= wanted) ?? [...stops].at(-1);
    return stop ? route.before(stop[1], stop[0]) : route.before(0);
  }

  private goToConflict({ map, point, span }: BorrowConflict): void {
    if (map === this.map) this.moveTo(this.route.before(point, span.line));
    else this.openRelative(this.family.indexOf(map) ?? this.index, { line: span.line });
  }

  private openRelative(index: number, link: Link): void {
    location.hash = writeLink({ ...link, function: this.page.functions[index].name, mir: this.showsMir });
  }

  private routeFor(choices: readonly BranchChoice[]): Route {
    return new Route(this.pcg, this.map, this.stops, choices, this.lastPoint);
  }
}
