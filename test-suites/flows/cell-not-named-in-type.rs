// A `&self` call writes a cell that the owner's type does not spell out. Each `out` depends on `seed`.
use std::cell::Cell;
fn viewed_as_cell(seed: i32) -> i32 {
    let mut out = 0;
    let view = Cell::from_mut(&mut out);
    view.set(seed);
    out // [a]
}
fn declared_inside(seed: i32) -> i32 {
    struct Meter(Cell<i32>);
    impl Meter { fn put(&self, value: i32) { self.0.set(value) } }
    let meter = Meter(Cell::new(0));
    meter.put(seed);
    let out = meter.0.get();
    out // [b]
}
trait Sink { fn put(&self, value: i32); fn last(&self) -> i32; }
impl Sink for Cell<i32> {
    fn put(&self, value: i32) { self.set(value) }
    fn last(&self) -> i32 { self.get() }
}
fn generic(sink: &impl Sink, seed: i32) -> i32 {
    sink.put(seed);
    let out = sink.last();
    out // [c]
}
thread_local!(static SPOT: Cell<i32> = Cell::new(0));
fn per_thread(seed: i32) -> i32 {
    SPOT.set(seed);
    let out = SPOT.get();
    out // [d]
}
fn main() {
    println!("{:?}", [viewed_as_cell(7), declared_inside(7), generic(&Cell::new(0), 7), per_thread(7)]);
}
