// `pcg flows` beside `pcg analyze`, on an application and on generated code of one size and of ten times that.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { header, row, timedPcg } from "./measure.js";

/** Each layer keeps a value in a shared cell, and hands it on to two earlier layers through a closure and a trait. */
function layers(count: number): string {
  const layer = (i: number): string => `pub struct Layer${i} { kept: Arc<Mutex<Vec<u32>>>, calls: u32 }
impl Stage for Layer${i} {
    fn take(&mut self, value: u32) -> u32 { self.calls += 1; self.kept.lock().unwrap().push(value); self.calls }
}
pub fn run${i}(value: u32) -> u32 {
    let mut layer = Layer${i} { kept: Arc::default(), calls: 0 };
    let calls = feed(&mut layer, ${i % 10 === 0 ? "secret()" : "value"});
    let kept: u32 = layer.kept.lock().unwrap().iter().map(|it| it + 1).sum();
    ${i % 10 === 0 ? "sink(kept);" : ""}
    ${i > 0 ? `run${i - 1}(calls) + run${i >> 1}(value)` : "calls"}
}`;
  return `use std::sync::{Arc, Mutex};
fn secret() -> u32 { 1 }
fn sink(_: u32) {}
trait Stage { fn take(&mut self, value: u32) -> u32; }
fn feed(stage: &mut impl Stage, value: u32) -> u32 { stage.take(value) }
${Array.from({ length: count }, (_, i) => layer(i)).join("\n")}`;
}

export async function benchFlows(scratch: string): Promise<void> {
  header("Target", "`analyze` s", "`flows` s", "Ratio", "Flows");
  const measure = (name: string, target: string, source: string, sink: string): void => {
    // The first run builds the dependencies.
    const common = [target, "--no-cache", "--json"];
    if (target.includes("@")) timedPcg(["analyze", target]);
    const analysed = timedPcg(["analyze", ...common]);
    const { seconds, stdout } = timedPcg(["flows", ...common, "--source", source, "--sink", sink]);
    row(
      name,
      analysed.seconds,
      seconds,
      seconds / analysed.seconds,
      (JSON.parse(stdout) as { flows: unknown[] }).flows.length,
    );
  };
  measure("mini-redis@0.4.1", "mini-redis@0.4.1", "Connection::read_frame", "Db::set");
  for (const count of [50, 500]) {
    const file = join(scratch, `layers${count}.rs`);
    writeFileSync(file, layers(count));
    measure(`${count} generated layers`, file, "secret", "sink");
  }
}
