import { analyse } from "@pcg/pcg-core";
import { Explainer } from "@pcg/pcg-explain";
import { importBody, mapsOfFunction } from "@pcg/rust-mir";
import { instance } from "@viz-js/viz";
import type { Stride } from "./cursor.js";
import type { FunctionData, PageData } from "./data.js";
import { byId, element, markCurrent } from "./dom.js";
import { Explorer } from "./explorer.js";
import { showLegend } from "./graph-pane.js";
import { unpackSource } from "./packed-source.js";

const KEYS: Readonly<Record<string, [Stride, 1 | -1]>> = {
  ArrowDown: ["line", 1],
  ArrowUp: ["line", -1],
  ArrowRight: ["statement", 1],
  ArrowLeft: ["statement", -1],
  "]": ["phase", 1],
  "[": ["phase", -1],
  ".": ["annotation", 1],
  ",": ["annotation", -1],
};
const PANES = [
  "source",
  "mir",
  "cfg",
  "graph",
  "loose",
  "gone",
  "paths",
  "annotations",
  "statement",
  "why",
  "shape",
  "problem",
];

const page = JSON.parse(byId("data").textContent ?? "") as PageData;
const blobs = (byId("functions-data").textContent ?? "").trim().split("\n");
const ready = instance();
let explorer: Explorer | undefined;

async function unpack(index: number): Promise<FunctionData> {
  const bytes = Uint8Array.from(atob(blobs[index]), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function open(): Promise<void> {
  const { hash } = location;
  const link = new URLSearchParams(hash.slice(1));
  const wanted = link.get("function");
  const index = wanted === null ? 0 : page.functions.findIndex(({ name }) => name === wanted);
  explorer = undefined;
  for (const id of PANES) byId(id).replaceChildren();
  try {
    if (!page.functions[index])
      throw new Error(wanted === null ? "there are no functions" : `there is no function ${wanted}`);
    const { name, crate } = page.functions[index];
    const [viz, data] = await Promise.all([ready, unpack(index)]);
    const relatives = await Promise.all(data.relatives.map((it) => (it === index ? data : unpack(it))));
    if (location.hash !== hash) return;
    byId("name").textContent = name;
    byId<HTMLInputElement>("temporaries").checked = link.has("temporaries");
    markCurrent(byId("functions"), byId("functions").children[index]);
    if (data.body === undefined) throw new Error(data.problem);
    const readable = relatives.filter((it) => it.body !== undefined);
    const maps = mapsOfFunction(
      readable.map(({ body = "" }) => importBody(body, new Map(page.layouts[crate]), page.limits)),
      relatives[0].source && unpackSource(relatives[0].source),
    );
    const map = maps[readable.indexOf(data)];
    const options = { borrowChecker: page.borrowChecker, seconds: page.limits.seconds };
    const pcg = analyse(map.body, options);
    const explainer = new Explainer(maps, { ...options, graphs: [pcg] });
    explorer = new Explorer(viz, name, data, { pcg, map, explainer }, link);
  } catch (error) {
    byId("problem").textContent = `Nothing can be shown: ${(error as Error).message}.`;
  }
}

function listFunctions(): void {
  const links = page.functions.map(({ name, isRejected }) =>
    element(
      "a",
      { href: `#${new URLSearchParams({ function: name })}`, title: name },
      isRejected ? `✗ ${name}` : name,
    ),
  );
  byId("functions").replaceChildren(...links);
  const search = byId<HTMLInputElement>("search");
  search.oninput = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const link of links) link.hidden = !words.every((word) => link.title.toLowerCase().includes(word));
  };
  search.onkeydown = ({ key }) => {
    if (key === "Enter") links.find(({ hidden }) => !hidden)?.click();
    if (key === "Enter" || key === "Escape") search.blur();
  };
}

document.title = page.title;
listFunctions();
addEventListener("hashchange", open);
addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLSelectElement || event.target === byId("search");
  if (isTyping || event.ctrlKey || event.altKey || event.metaKey || !(event.key in KEYS || event.key === "/"))
    return;
  event.preventDefault();
  if (event.key === "/") byId("search").focus();
  else explorer?.step(...KEYS[event.key]);
});
for (const button of document.querySelectorAll<HTMLButtonElement>("[data-key]")) {
  button.onclick = () => explorer?.step(...KEYS[button.dataset.key as string]);
}
byId("temporaries").onchange = () => explorer?.refresh();
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
void open().then(async () => showLegend(await ready));
