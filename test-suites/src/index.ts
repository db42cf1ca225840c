export { damageDumps } from "./damaged-dumps.js";
export { editAtRandom } from "./edits.js";
export { checkGenerated } from "./programs/check-generated.js";
export { generateProgram } from "./programs/generate.js";
