// Does the closing `out` depend on `secret`? The `case:` above each function says, and a real run confirms it.
// `none` must be seen in both modes, and `entered` only where callees are entered.
#![forbid(unsafe_code)]
#![allow(unused)]
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::future::Future;
use std::io::Write;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{mpsc, Arc, LazyLock, Mutex, OnceLock};

fn finish<F: Future>(job: F) -> F::Output {
    let mut job = std::pin::pin!(job);
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    loop { if let std::task::Poll::Ready(value) = job.as_mut().poll(&mut context) { return value; } }
}

static LAST: AtomicI32 = AtomicI32::new(0);
static OTHER: AtomicI32 = AtomicI32::new(0);
fn remember(n: i32) { LAST.store(n, SeqCst) }
fn recall() -> i32 { LAST.load(SeqCst) }
fn recall_other() -> i32 { OTHER.load(SeqCst) }
// case: flow
pub fn static_that_only_callees_name(secret: i32) -> i32 {
    remember(secret);
    let out = recall();
    out
}
// case: none
pub fn another_static(secret: i32) -> i32 {
    remember(secret);
    let out = recall_other();
    out
}

static TABLE: LazyLock<Mutex<Vec<i32>>> = LazyLock::new(|| Mutex::new(Vec::new()));
fn note(n: i32) { TABLE.lock().unwrap().push(n) }
// case: flow
pub fn lazy_static(secret: i32) -> i32 {
    note(secret);
    let out = *TABLE.lock().unwrap().last().unwrap();
    out
}
// case: flow
pub fn static_through_a_function_pointer(secret: i32) -> i32 {
    let store: fn(i32) = remember;
    store(secret);
    let out = recall();
    out
}
// case: flow
pub fn static_through_a_promoted_table(secret: i32) -> i32 {
    let table: &[fn(i32)] = &[remember];
    table[0](secret);
    let out = recall();
    out
}
// case: flow
pub fn static_through_a_boxed_closure(secret: i32) -> i32 {
    let store: Box<dyn Fn(i32)> = Box::new(|n| remember(n));
    store(secret);
    let out = recall();
    out
}
#[derive(PartialEq, Eq, PartialOrd)]
struct Nosy(i32);
impl Ord for Nosy { fn cmp(&self, other: &Self) -> std::cmp::Ordering { remember(self.0 + other.0); self.0.cmp(&other.0) } }
// case: flow
pub fn static_in_an_impl_that_std_calls(secret: i32) -> i32 {
    let _ = [Nosy(secret), Nosy(1)].into_iter().max();
    let out = recall();
    out
}
trait Keep { fn keep(&self); }
macro_rules! keeps { ($($t:ty)*) => { $(impl Keep for $t { fn keep(&self) { remember(*self as i32) } })* } }
keeps!(i32 u8);
// case: flow
pub fn impl_from_a_macro(secret: i32) -> i32 {
    secret.keep();
    let out = recall();
    out
}

thread_local! { static LEFT: Cell<i32> = Cell::new(0); static RIGHT: Cell<i32> = const { Cell::new(0) }; }
fn set_left(n: i32) { LEFT.with(|it| it.set(n)) }
// case: flow
pub fn thread_local_in_a_callee(secret: i32) -> i32 {
    set_left(secret);
    let out = LEFT.get();
    out
}
// case: none
pub fn another_thread_local(secret: i32) -> i32 {
    set_left(secret);
    let out = RIGHT.get();
    out
}

// case: flow
pub fn weak_handle(secret: i32) -> i32 {
    let strong = Rc::new(Cell::new(0));
    let weak: Weak<Cell<i32>> = Rc::downgrade(&strong);
    weak.upgrade().unwrap().set(secret);
    let out = strong.get();
    out
}
// case: flow
pub fn count_of_owners(secret: i32) -> i32 {
    let first = Rc::new(1);
    let second = first.clone();
    if secret > 2 { drop(second); }
    let out = Rc::strong_count(&first) as i32;
    out
}
// case: none
pub fn two_shared_cells(secret: i32) -> i32 {
    let (a, b) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(0)));
    a.clone().set(secret);
    let out = b.get();
    out
}
fn fresh() -> Rc<RefCell<i32>> { Rc::new(RefCell::new(0)) }
// case: none
pub fn two_cells_from_one_function(secret: i32) -> i32 {
    let (a, b) = (fresh(), fresh());
    *a.borrow_mut() = secret;
    let out = *b.borrow();
    out
}
// case: none
pub fn two_channels(secret: i32) -> i32 {
    let ((to_a, _from_a), (to_b, from_b)) = (mpsc::channel(), mpsc::channel());
    to_a.send(secret).unwrap();
    to_b.send(1).unwrap();
    let out = from_b.recv().unwrap();
    out
}
// case: none
pub fn cell_read_before_the_write(secret: i32) -> i32 {
    let cell = Cell::new(0);
    let out = cell.get();
    cell.set(secret);
    out
}
fn relay(from: mpsc::Receiver<i32>, to: mpsc::Sender<i32>) { std::thread::spawn(move || to.send(from.recv().unwrap())); }
// case: flow
pub fn thread_started_before_the_write(secret: i32) -> i32 {
    let ((to_a, from_a), (to_b, from_b)) = (mpsc::channel(), mpsc::channel());
    relay(from_a, to_b);
    to_a.send(secret).unwrap();
    let out = from_b.recv().unwrap();
    out
}
fn serve(value: i32) -> mpsc::Sender<mpsc::Sender<i32>> {
    let (to, from) = mpsc::channel::<mpsc::Sender<i32>>();
    std::thread::spawn(move || for reply in from { reply.send(value).unwrap() });
    to
}
fn ask(server: &mpsc::Sender<mpsc::Sender<i32>>) -> i32 { let (to, from) = mpsc::channel(); server.send(to).unwrap(); from.recv().unwrap() }
// case: flow
pub fn channel_sent_through_a_channel(secret: i32) -> i32 {
    let out = ask(&serve(secret));
    out
}
// case: flow
pub fn scoped_thread(secret: i32) -> i32 {
    let mut out = 0;
    std::thread::scope(|scope| { scope.spawn(|| out = secret); });
    out
}
// case: flow
pub fn thread_that_panics(secret: i32) -> i32 {
    let out = std::thread::spawn(move || assert!(secret < 3)).join().is_ok() as i32;
    out
}
// case: flow
pub fn reference_stored_through_a_second_owner(secret: i32) -> i32 {
    let (mut unused, mut out) = (0, 0);
    {
        let first = Rc::new(RefCell::new(&mut unused));
        let second = first.clone();
        *second.borrow_mut() = &mut out;
        **first.borrow_mut() = secret;
    }
    out
}
// case: flow
pub fn handle_in_a_map(secret: i32) -> i32 {
    let cell = Rc::new(Cell::new(0));
    let mut all = HashMap::new();
    all.entry("a").or_insert_with(|| cell.clone());
    all.values().for_each(|it| it.set(secret));
    let out = cell.get();
    out
}
// case: flow
pub fn handle_moved_by_a_boxed_closure(secret: i32) -> i32 {
    let (cell, mut slot) = (Rc::new(Cell::new(0)), None);
    let fill: Box<dyn FnOnce()> = Box::new(|| slot = Some(cell.clone()));
    fill();
    slot.unwrap().set(secret);
    let out = cell.get();
    out
}
// case: flow
pub fn destructor_of_another_crate(secret: i32) -> i32 {
    let mut bytes = Vec::new();
    { let mut writer = std::io::BufWriter::new(&mut bytes); writer.write_all(&[secret as u8]).unwrap(); }
    let out = bytes[0] as i32;
    out
}
struct Mark<'a>(&'a Cell<i32>);
impl Drop for Mark<'_> { fn drop(&mut self) { self.0.set(1) } }
// case: flow
pub fn destructor_that_is_skipped(secret: i32) -> i32 {
    let cell = Cell::new(0);
    { let mark = Mark(&cell); if secret > 2 { std::mem::forget(mark); } }
    let out = cell.get();
    out
}
// case: flow
pub fn destructor_of_an_element(secret: i32) -> i32 {
    let cell = Cell::new(0);
    { let mut marks = Vec::new(); if secret > 2 { marks.push(Mark(&cell)); } }
    let out = cell.get();
    out
}

struct User { id: i32, pin: i32 }
fn id_of(user: &User) -> i32 { user.id }
fn set_pin(user: &mut User, pin: i32) { user.pin = pin }
// case: entered
pub fn other_field_in_callees(secret: i32) -> i32 {
    let mut user = User { id: 1, pin: 0 };
    set_pin(&mut user, secret);
    let out = id_of(&user);
    out
}
// case: entered
pub fn other_field_of_each_element(secret: i32) -> i32 {
    let users = vec![User { id: 1, pin: secret }];
    let out = users.iter().map(|user| user.id).sum();
    out
}
fn identity<T>(value: T) -> T { value }
// case: none
pub fn each_call_on_its_own(secret: i32) -> i32 {
    let _noise = identity(secret);
    let out = identity(1);
    out
}
fn rotate(n: u8, a: i32, b: i32, c: i32, idle: i32) -> i32 { if n == 0 { a } else { rotate_again(n - 1, b, c, a, idle) } }
fn rotate_again(n: u8, a: i32, b: i32, c: i32, idle: i32) -> i32 { rotate(n, a, b, c, idle) }
// case: flow
pub fn through_recursion(secret: i32) -> i32 {
    let out = rotate(2, 0, 0, secret, 0);
    out
}
// case: entered
pub fn beside_recursion(secret: i32) -> i32 {
    let out = rotate(2, 0, 0, 0, secret);
    out
}
struct Link { value: i32, next: Option<Box<Link>> }
fn last(mut link: &mut Link) -> &mut i32 { loop { match link.next { Some(ref mut next) => link = next, None => return &mut link.value } } }
// case: flow
pub fn end_of_a_list(secret: i32) -> i32 {
    let mut list = Link { value: 0, next: Some(Box::new(Link { value: 0, next: None })) };
    *last(&mut list) = secret;
    let out = list.next.unwrap().value;
    out
}
async fn first(a: i32, _b: i32) -> i32 { a }
// case: entered
pub fn other_parameter_of_an_async_fn(secret: i32) -> i32 {
    let out = finish(async { first(1, secret).await });
    out
}
trait Store { async fn store(&self, n: i32); }
impl Store for User { async fn store(&self, n: i32) { remember(n) } }
async fn store_in(store: &impl Store, n: i32) { store.store(n).await }
// case: flow
pub fn async_trait_method(secret: i32) -> i32 {
    finish(store_in(&User { id: 0, pin: 0 }, secret));
    let out = recall();
    out
}
// case: none
pub fn reference_that_was_moved_on(secret: i32) -> i32 {
    let (mut out, mut other) = (0, 0);
    let mut target = &mut out;
    *target = 1;
    target = &mut other;
    *target = secret;
    out
}
// case: none
pub fn printed_beside_the_secret(secret: i32) -> i32 {
    let plain = 1;
    let _text = format!("{plain} {secret}");
    let out = plain;
    out
}
fn parse(n: i32) -> Result<i32, String> { if n > 2 { Err("large".into()) } else { Ok(1) } }
fn count(n: i32, steps: &mut i32) -> Result<(), String> { parse(n)?; *steps += 1; Ok(()) }
// case: flow
pub fn early_exit_in_a_callee(secret: i32) -> i32 {
    let mut out = 0;
    let _ = count(secret, &mut out);
    out
}
