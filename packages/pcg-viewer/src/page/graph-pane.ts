import type { Edge, Pcg } from "@pcg/pcg-core";
import type { BlockId } from "@pcg/rust-mir";
import type { Viz } from "@viz-js/viz";
import { DEFAULTS, EDGE_STYLES, nodeStyle, quote, statements } from "../dot.js";
import type { Picture, PictureEdge, PictureNode } from "../picture.js";
import { byId, element } from "./dom.js";

/** Larger graphs take Graphviz too long, and are no use to look at. */
const MAX_DRAWN = 400;

function draw(viz: Viz, lines: readonly string[]): SVGSVGElement {
  const svg = viz.renderSVGElement(`digraph { bgcolor=transparent; ${[...DEFAULTS, ...lines].join("\n")} }`);
  // The page shrinks a drawing to fit, but only as far as its text stays legible.
  const { width, height } = svg.viewBox.baseVal;
  svg.style.cssText = `--width: ${width}px; --height: ${height}px`;
  return svg;
}

function keyOf(item: PictureNode | PictureEdge): string {
  return "id" in item ? `${item.text} ${item.capability}` : `${item.kind} ${item.sources} ${item.targets}`;
}

/** Draws a state. What `before` lacks is marked with a plus and a halo. Places without edges go in a row. */
export function showGraph(viz: Viz, picture: Picture, before: Picture | undefined): void {
  const old = before && new Set([...before.nodes, ...before.edges].map(keyOf));
  const isNew = (item: PictureNode | PictureEdge): boolean => old !== undefined && !old.has(keyOf(item));
  const mark = <T extends PictureNode | PictureEdge>(item: T): T =>
    isNew(item) ? { ...item, text: `+ ${item.text}` } : item;
  const linked = new Set(picture.edges.flatMap(({ sources, targets }) => [...sources, ...targets]));
  const chips = picture.nodes
    .filter(({ id }) => !linked.has(id))
    .map((node) =>
      element(
        "span",
        { className: `chip cap-${node.capability} ${isNew(node) ? "changed" : ""}` },
        `${mark(node).text}: ${node.capability}`,
      ),
    );
  byId("loose").replaceChildren(...chips);
  const drawn = {
    nodes: picture.nodes.filter(({ id }) => linked.has(id)).map(mark),
    edges: picture.edges.map(mark),
  };
  const classOf = (item: PictureNode | PictureEdge): string =>
    `${item.text.startsWith("+ ") ? "changed" : ""} ${"id" in item ? `cap-${item.capability ?? "absent"}` : ""}`;
  const size = drawn.nodes.length + drawn.edges.length;
  const note =
    size === 0
      ? "Nothing is borrowed or unpacked here."
      : `This graph has ${size} nodes and edges. Choose a path to narrow it.`;
  byId("graph").replaceChildren(
    size > 0 && size <= MAX_DRAWN
      ? draw(viz, statements(drawn, "n", classOf))
      : element("p", { className: "quiet" }, note),
  );
  const kept = new Set(picture.nodes.map(({ id }) => id));
  const gone = before?.nodes.filter(({ id }) => !kept.has(id)).map(({ text }) => text) ?? [];
  byId("gone").textContent = gone.length > 0 ? `Gone: ${gone.join(", ")}` : "";
}

export function showLegend(viz: Viz): void {
  const node = (text: string, shape: PictureNode["shape"], tense: PictureNode["tense"]): string =>
    `${quote(text)} [${nodeStyle({ id: 0, text, shape, tense, capability: undefined })}, class="cap-absent"];`;
  const nodes = [
    node("place", "place", "current"),
    node("old place", "place", "labelled"),
    node("place↓lifetime", "projection", "current"),
  ];
  nodes.push(node("future", "projection", "future"), node("caller or static", "root", "current"));
  const edges = (Object.keys(EDGE_STYLES) as Edge["kind"][]).map((kind, i) => {
    const label = quote(kind === "borrowFlow" ? "borrow-flow" : kind);
    return `{ rank=same; a${i} [shape=point, width=0.01, height=0.01]; b${i} [shape=plain, label=${label}]; a${i} -> b${i} [${EDGE_STYLES[kind]}, constraint=true, minlen=3, class=${kind}] }`;
  });
  byId("legend").replaceChildren(draw(viz, nodes), draw(viz, edges));
}

/** The control-flow graph without its cleanup blocks. */
export function showCfg(viz: Viz, { body, facts }: Pcg, go: (block: BlockId) => void): void {
  const blocks = facts.cfg.order.filter((id) => !body.blocks[id].cleanup);
  if (blocks.length > MAX_DRAWN / 2) return;
  const lines = blocks.flatMap((id) => [
    `bb${id} [id="cfg${id}", shape=box, style="rounded,filled", fontsize=9, height=0.2, width=0.4, margin=0.03, class="cap-absent"];`,
    ...body.blocks[id].terminator.successors.flatMap(({ label, block }) =>
      body.blocks[block].cleanup || label === "imaginary"
        ? []
        : `bb${id} -> bb${block} [arrowsize=0.4, class=unpack];`,
    ),
  ]);
  const svg = draw(viz, ["graph [ranksep=0.14, nodesep=0.1];", ...lines]);
  for (const id of blocks) svg.querySelector(`#cfg${id}`)?.addEventListener("click", () => go(id));
  byId("cfg").replaceChildren(svg);
}
