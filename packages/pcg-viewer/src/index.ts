export { type DrawOptions, type Panel, toDot } from "./dot.js";
export { toSvg } from "./svg.js";
