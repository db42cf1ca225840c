// The page's start: it opens what the address names, and wires the keys and switches.
import { instance } from "@viz-js/viz";
import type { FunctionData, PageData } from "../payload/data.js";
import type { Stride } from "./cursor.js";
import { byId, element } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Family } from "./family.js";
import { FunctionList } from "./function-list.js";
import { GraphPane } from "./graph-pane.js";
import { showLegend } from "./legend.js";
import { readLink } from "./link.js";
import { enableSplitters } from "./splitters.js";

const STEPS: Readonly<Record<string, [Stride, 1 | -1]>> = {
  ArrowDown: ["line", 1],
  ArrowUp: ["line", -1],
  ArrowRight: ["statement", 1],
  ArrowLeft: ["statement", -1],
  "]": ["phase", 1],
  "[": ["phase", -1],
  ".": ["annotation", 1],
  ",": ["annotation", -1],
};
const ZOOM_STEP = 1.25;

const page = JSON.parse(byId("data").textContent ?? "") as PageData;
const blobs = (byId("functions-data").textContent ?? "").trim().split("\n");
const list = new FunctionList(page);
const details = byId<HTMLInputElement>("details");
const graphPane = instance().then((viz) => new GraphPane(viz));
let explorer: Explorer | undefined;

async function unpack(index: number): Promise<FunctionData> {
  const bytes = Uint8Array.from(atob(blobs[index]), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** By its whole name or the end of it, as `--function` takes it. */
function indexOfFunction(wanted: string): number {
  const names = page.functions.map(({ name }) => name);
  const matches = names.includes(wanted) ? [wanted] : names.filter((it) => it.endsWith(`::${wanted}`));
  if (matches.length === 0) throw new Error(`there is no function ${wanted}`);
  if (matches.length > 1) throw new Error(`${wanted} may be ${matches.join(" or ")}`);
  return names.indexOf(matches[0]);
}

async function open(): Promise<void> {
  const { hash } = location;
  const link = readLink(hash);
  // A link that names only a function, as those of the list do, leaves the switch as it is.
  if (link.at || link.mir) details.checked = link.mir === true;
  byId<HTMLInputElement>("temporaries").checked = link.temporaries === true;
  explorer = undefined;
  document.body.classList.remove("listing");
  for (const pane of document.querySelectorAll("[data-of-function]")) pane.replaceChildren();
  const graph = await graphPane;
  try {
    const named = link.function === undefined ? page.opening : indexOfFunction(link.function);
    if (!page.functions[named]) throw new Error("there are no functions");
    const data = await unpack(named);
    const members = await Promise.all(
      data.relatives.map(async (it) => [it, it === named ? data : await unpack(it)] as const),
    );
    if (location.hash !== hash) return;
    byId("name").textContent = page.functions[named].name;
    list.mark(named, details.checked);
    showMode(graph);
    const family = new Family(page, new Map(members));
    explorer = new Explorer(
      page,
      graph,
      family,
      family.indexFor(named, { ...link, mir: details.checked }),
      link,
    );
    list.mark(explorer.index, details.checked);
  } catch (error) {
    showMode(graph);
    byId("problem").replaceChildren(
      element("div", { className: "answer" }, `Nothing can be shown: ${(error as Error).message}.`),
    );
  }
}

function showMode({ viz }: GraphPane): void {
  if (byId("legend").hasChildNodes() && document.body.classList.contains("with-mir") === details.checked)
    return;
  document.body.classList.toggle("with-mir", details.checked);
  showLegend(viz, details.checked);
}

function toggleTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** What a key does, and the button with that `data-key`. */
function commandsOf({ viewport }: GraphPane): Map<string, () => void> {
  return new Map<string, () => void>([
    ...Object.entries(STEPS).map(([key, step]) => [key, (): void => explorer?.step(...step)] as const),
    ["+", () => viewport.zoom(ZOOM_STEP)],
    ["=", () => viewport.zoom(ZOOM_STEP)],
    ["-", () => viewport.zoom(1 / ZOOM_STEP)],
    ["0", () => viewport.fit()],
    ["m", () => details.click()],
    ["Escape", () => explorer?.select(undefined)],
    [
      "/",
      () => {
        document.body.classList.toggle("listing");
        byId("search").focus();
      },
    ],
  ]);
}

document.title = page.title;
enableSplitters();
addEventListener("hashchange", open);
byId("temporaries").onchange = () => explorer?.refresh();
byId("theme").onclick = toggleTheme;
void graphPane.then((graph) => {
  const commands = commandsOf(graph);
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLSelectElement || event.target === byId("search");
    if (isTyping || event.ctrlKey || event.altKey || event.metaKey || !commands.has(event.key)) return;
    event.preventDefault();
    commands.get(event.key)?.();
  });
  for (const button of document.querySelectorAll<HTMLButtonElement>("[data-key]"))
    button.onclick = () => commands.get(button.dataset.key as string)?.();
  details.onchange = () => {
    showMode(graph);
    explorer?.refresh();
    if (explorer) list.mark(explorer.index, details.checked);
  };
});
void open();
