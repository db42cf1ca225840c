export { damageDumps } from "./damaged-dumps.js";
export { editAtRandom } from "./edits.js";
export { errorsOfFile, primarySpan } from "./explain/diagnostics.js";
export { disagrees } from "./explain/judge-can.js";
export { judgePackage } from "./explain/judge-package.js";
export { errorIndexExamples, explainErrors, MIR_WORDS } from "./explain/rejected.js";
export { WITH_CELLS } from "./programs/cells.js";
export { checkGenerated } from "./programs/check-generated.js";
export { generateProgram } from "./programs/generate.js";
