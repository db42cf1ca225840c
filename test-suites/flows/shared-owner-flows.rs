// A cell is written through a second owner. Each `out` depends on `seed`.
use std::cell::Cell;
use std::rc::Rc;
use std::sync::{mpsc, Arc, Mutex};
fn by_thread(seed: i32) -> i32 {
    let tally = Arc::new(Mutex::new(0));
    let handle = Arc::clone(&tally);
    std::thread::spawn(move || *handle.lock().unwrap() = seed).join().unwrap();
    let out = *tally.lock().unwrap();
    out // [a]
}
fn by_channel(seed: i32) -> i32 {
    let (to, from) = mpsc::channel();
    to.send(seed).unwrap();
    let out = from.recv().unwrap();
    out // [b]
}
fn by_closure(seed: i32) -> i32 {
    let tally = Rc::new(Cell::new(0));
    let handle = tally.clone();
    let store = move |value| handle.set(value);
    store(seed);
    let out = tally.get();
    out // [c]
}
fn store(handle: Rc<Cell<i32>>, value: i32) { handle.set(value) }
fn by_argument(seed: i32) -> i32 {
    let tally = Rc::new(Cell::new(0));
    store(tally.clone(), seed);
    let out = tally.get();
    out // [d]
}
struct Handle(Rc<Cell<i32>>);
impl Handle { fn store(&self, value: i32) { self.0.set(value) } }
fn by_wrapper(seed: i32) -> i32 {
    let tally = Rc::new(Cell::new(0));
    let handle = Handle(tally.clone());
    handle.store(seed);
    let out = tally.get();
    out // [e]
}
trait Sink { fn put(&self, value: i32); }
impl Sink for Cell<i32> { fn put(&self, value: i32) { self.set(value) } }
fn by_object(seed: i32) -> i32 {
    let tally = Rc::new(Cell::new(0));
    let sink: Rc<dyn Sink> = tally.clone();
    sink.put(seed);
    let out = tally.get();
    out // [f]
}
fn main() {
    println!("{:?}", [by_thread(7), by_channel(7), by_closure(7), by_argument(7), by_wrapper(7), by_object(7)]);
}
