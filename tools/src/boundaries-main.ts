import { fileURLToPath } from "node:url";
import { boundaryViolations } from "./boundaries.js";
import { openSwitches } from "./switches.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const violations = [...boundaryViolations(root), ...openSwitches(root)];
for (const violation of violations) console.error(violation);
process.exitCode = violations.length > 0 ? 1 : 0;
