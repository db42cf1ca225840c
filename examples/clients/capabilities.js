// Prints what each variable can do before a line, and what blocks it.
// Run it with: node capabilities.js FILE.rs LINE
import { analyse } from "@pcg/pcg-core";
import { pointOfLine, variablesAt } from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";

const [file, line] = [process.argv[2], Number(process.argv[3])];
const [crate] = await dump(file);
const pcg = analyse(crate.body(crate.bodiesAt(file, { line })[0]));
const point = pointOfLine(pcg.body, line);
const state = pcg.stateAt(point);
for (const variable of variablesAt(pcg.body, point)) {
  const place = pcg.facts.places.of(variable.place);
  console.log(`${variable.name}: ${state.capability(place)}`);
  for (const { edge } of state.unblockOrder(place)) console.log(`  after ${pcg.printer.edgeKind(edge)}`);
}
