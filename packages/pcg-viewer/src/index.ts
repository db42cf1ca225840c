export { type DrawOptions, type Panel, toDot } from "./dot.js";
export { explain } from "./explain/explain.js";
export type { Explanation, Reason, Step } from "./explain/reason.js";
export { type ExplainedConflict, firstConflict } from "./explain/rejected.js";
export { type HtmlOptions, toHtml } from "./html.js";
export { toSvg } from "./svg.js";
