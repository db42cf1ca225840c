// The guard's own process: see guard.ts.
import { readFileSync, rmSync } from "node:fs";
import type { Charge } from "./guard.js";
import { kill } from "./kill.js";
import { processesNaming } from "./processes.js";

const held = new Set<string>();
// The read ends when pcg does, however that happens.
for (const line of readFileSync(0, "utf8").split("\n").slice(0, -1)) {
  if (line.startsWith("+")) held.add(line.slice(1));
  else held.delete(line.slice(1));
}
const charges = [...held].map((it) => JSON.parse(it) as Charge);
for (const charge of charges) if ("group" in charge) kill(-charge.group);
for (const charge of charges) {
  if (!("scratch" in charge)) continue;
  for (const pid of processesNaming(charge.scratch)) kill(pid);
  rmSync(charge.scratch, { recursive: true, force: true });
}
// Only now, since the programs worked under these locks.
for (const charge of charges) if ("lock" in charge) rmSync(charge.lock, { recursive: true, force: true });
