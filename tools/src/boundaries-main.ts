import { fileURLToPath } from "node:url";
import { boundaryViolations } from "./boundaries.js";

const violations = boundaryViolations(fileURLToPath(new URL("../..", import.meta.url)));
for (const violation of violations) console.error(violation);
process.exitCode = violations.length > 0 ? 1 : 0;
