// The graph of the current moment, with what has changed marked and in view.
import type { Place } from "@pcg/rust-mir";
import type { Viz } from "@viz-js/viz";
import { linkedIds, type Picture, type PictureEdge, type PictureNode } from "../picture/picture.js";
import { button, byId, element } from "./dom.js";
import { layOut } from "./layout.js";
import { Viewport } from "./viewport.js";

type Item = PictureNode | PictureEdge;

/** Larger graphs take Graphviz too long, and are no use to look at. */
const MOST_DRAWN = 400;

export class GraphPane {
  readonly viewport = new Viewport(byId("graph"));

  constructor(readonly viz: Viz) {}

  /** What `before` lacks is marked with a plus and a halo. Places without edges go in a row above the drawing. */
  show(picture: Picture, before: Picture | undefined, select: (place: Place) => void): void {
    const old = before && new Set(keysOf(before).values());
    const changed = new Set(
      [...keysOf(picture)].flatMap(([item, key]) => (old && !old.has(key) ? [item] : [])),
    );
    const linked = linkedIds(picture);
    byId("loose").replaceChildren(
      // The row scrolls when it is long, so what changed comes first.
      ...picture.nodes
        .filter(({ id }) => !linked.has(id))
        .sort((a, b) => Number(changed.has(b)) - Number(changed.has(a)))
        .map((node) => chip(node, changed.has(node), select)),
    );
    byId("loose").scrollTop = 0;
    const names = new Set(picture.nodes.map(nameOf));
    const gone = (before?.nodes ?? []).filter((it) => !names.has(nameOf(it)) && it.shape !== "folded");
    byId("gone").textContent = gone.length > 0 ? `Gone: ${gone.map(({ text }) => text).join(", ")}` : "";
    byId("gone").title = byId("gone").textContent ?? "";

    const nodes = picture.nodes.filter(({ id }) => linked.has(id));
    const size = nodes.length + picture.edges.length;
    if (size === 0 || size > MOST_DRAWN) {
      const note =
        size === 0
          ? "Nothing is borrowed here."
          : `This graph has ${size} nodes and edges. Select a variable or choose a path to narrow it.`;
      this.viewport.show(element("p", { className: "quiet" }, note));
      return;
    }
    const svg = this.draw({ nodes, edges: picture.edges }, changed);
    [...nodes, ...picture.edges].forEach((item, index) => {
      for (const shape of svg.querySelectorAll(`.item${index}`)) decorate(shape, item, select);
    });
    const focus = [".changed", ".borrow"]
      .map((it) => [...svg.querySelectorAll(it)])
      .find((it) => it.length > 0);
    this.viewport.show(svg, focus);
  }

  /** The shapes of the n-th item, nodes first, get the class `itemN`. */
  private draw({ nodes, edges }: Picture, changed: ReadonlySet<Item>): SVGSVGElement {
    const classes = new Map<Item, string>();
    const marked = <T extends Item>(item: T): T => {
      const isChanged = changed.has(item);
      const copy = { ...item, text: isChanged && item.text ? `+ ${item.text}` : item.text };
      const look = "id" in item ? [`cap-${item.capability ?? "absent"}`, item.status && "worded"] : [];
      classes.set(copy, [`item${classes.size}`, ...look, isChanged && "changed"].filter(Boolean).join(" "));
      return copy;
    };
    const picture = { nodes: nodes.map(marked), edges: edges.map(marked) };
    return layOut(this.viz, picture, (it) => classes.get(it) ?? "", this.viewport);
  }
}

function nameOf({ name, text }: PictureNode): string {
  return name ?? text;
}

/** By text, so that a node that was labelled or changed its capability counts as new. */
function keysOf({ nodes, edges }: Picture): Map<Item, string> {
  const texts = new Map(nodes.map((node) => [node.id, nameOf(node)]));
  const list = (ids: readonly number[]): string => ids.map((id) => texts.get(id)).join();
  return new Map<Item, string>([
    ...nodes.map((node) => [node, `${nameOf(node)} ${node.status ?? node.capability}`] as const),
    ...edges.map((edge) => [edge, `${edge.kind} ${list(edge.sources)} ${list(edge.targets)}`] as const),
  ]);
}

function chip(
  { text, capability, status, place }: PictureNode,
  isChanged: boolean,
  select: (place: Place) => void,
): HTMLElement {
  return button(
    { className: `chip cap-${capability} ${isChanged ? "changed" : ""}` },
    () => place && select(place),
    `${isChanged ? "+ " : ""}${text}: `,
    element("span", { className: status ? "status" : "" }, status ?? `${capability}`),
  );
}

function decorate(shape: Element, item: Item, select: (place: Place) => void): void {
  if (item.tooltip) {
    const title = document.createElementNS("http://www.w3.org/2000/svg", "title");
    title.textContent = item.tooltip;
    shape.prepend(title);
  }
  const place = "id" in item ? item.place : undefined;
  if (!place) return;
  shape.classList.add("selectable");
  shape.addEventListener("click", () => select(place));
}
