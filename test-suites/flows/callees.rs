// Does the closing `out` depend on `secret`? The `case:` above each function says, and a real run confirms it.
#![forbid(unsafe_code)]
#![allow(unused, clippy::all)]
use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

// case: flow, index
pub fn match_on_element(secret: i32) -> i32 {
    let table = [0u8, 1, 1, 0];
    let i = secret as usize % 4;
    let out = match table[i] { 0 => 10, _ => 20 };
    out
}

fn emit(mut w: impl Write, n: i32) { w.write_all(&[n as u8]).unwrap(); }
// case: flow, generic
pub fn impl_write_argument(secret: i32) -> i32 {
    let mut bytes = Vec::new();
    emit(&mut bytes, secret);
    let out = bytes[0] as i32;
    out
}

fn apply(f: impl FnOnce(i32), n: i32) { f(n) }
// case: flow, generic
pub fn callback_argument(secret: i32) -> i32 {
    let mut seen = 0;
    apply(|n| seen = n, secret);
    let out = seen;
    out
}

fn call(f: impl Fn() -> i32) -> i32 { f() }
// case: flow, generic
pub fn callback_reads_later(secret: i32) -> i32 {
    let c = Cell::new(0);
    let read = || c.get();
    c.set(secret);
    let out = call(read);
    out
}

fn set_through(c: &Rc<Cell<i32>>, n: i32) { c.set(n); }
// case: flow, rc
pub fn rc_lent_to_helper(secret: i32) -> i32 {
    let a = Rc::new(Cell::new(0));
    let b = a.clone();
    set_through(&b, secret);
    let out = a.get();
    out
}

fn set_owned(c: Arc<Mutex<i32>>, n: i32) { *c.lock().unwrap() = n; }
// case: flow, rc
pub fn arc_given_to_helper(secret: i32) -> i32 {
    let a = Arc::new(Mutex::new(0));
    set_owned(a.clone(), secret);
    let out = *a.lock().unwrap();
    out
}

// case: flow, rc
pub fn rc_in_vector(secret: i32) -> i32 {
    let a = Rc::new(Cell::new(0));
    let all = vec![a.clone()];
    all[0].set(secret);
    let out = a.get();
    out
}

fn set_then_get(a: &Cell<i32>, b: &Cell<i32>, n: i32) -> i32 { a.set(n); b.get() }
// case: flow, cell
pub fn one_cell_twice(secret: i32) -> i32 {
    let c = Cell::new(0);
    let out = set_then_get(&c, &c, secret);
    out
}

// case: flow, cell
pub fn mutex_around_borrow(secret: i32) -> i32 {
    let mut n = 0;
    { let m = Mutex::new(&mut n); **m.lock().unwrap() = secret; }
    let out = n;
    out
}

struct Restore<'a> { target: &'a mut i32, value: i32 }
impl Drop for Restore<'_> { fn drop(&mut self) { *self.target = self.value; } }
// case: flow, drop
pub fn own_destructor_in_option(secret: i32) -> i32 {
    let mut n = 0;
    { let _guard = Some(Restore { target: &mut n, value: secret }); }
    let out = n;
    out
}

struct Defer<F: FnMut()>(F);
impl<F: FnMut()> Drop for Defer<F> { fn drop(&mut self) { (self.0)() } }
// case: flow, drop
pub fn deferred_closure(secret: i32) -> i32 {
    let mut n = 0;
    { let _later = Defer(|| n = secret); }
    let out = n;
    out
}

struct Report { to: Rc<Cell<i32>>, value: i32 }
impl Drop for Report { fn drop(&mut self) { self.to.set(self.value); } }
// case: flow, drop
pub fn own_destructor_with_rc(secret: i32) -> i32 {
    let seen = Rc::new(Cell::new(0));
    { let _r = Report { to: seen.clone(), value: secret }; }
    let out = seen.get();
    out
}

trait Show { fn raw(&self) -> i32; fn shown(&self) -> i32 { self.raw() } }
struct Open; struct Hidden;
struct Field<K>(i32, K);
impl Show for Field<Open> { fn raw(&self) -> i32 { self.0 } }
impl Show for Field<Hidden> { fn raw(&self) -> i32 { self.0 } fn shown(&self) -> i32 { 0 } }
// case: flow, resolution
pub fn wrong_impl_entered(secret: i32) -> i32 {
    let out = Field(secret, Open).shown();
    out
}

mod public { pub struct Value(pub i32); impl super::Show for Value { fn raw(&self) -> i32 { self.0 } } }
mod masked { pub struct Value(pub i32); impl super::Show for Value { fn raw(&self) -> i32 { self.0 } fn shown(&self) -> i32 { 0 } } }
// case: flow, resolution
pub fn namesake_entered(secret: i32) -> i32 {
    let out = public::Value(secret).shown();
    out
}

fn check(n: i32, passed: &mut i32) { assert!(n < 3); *passed = 1; }
// case: flow, panic
pub fn panic_skips_write(secret: i32) -> i32 {
    let mut passed = 0;
    guarded(secret, &mut passed);
    let out = passed;
    out
}
fn guarded(n: i32, passed: &mut i32) { let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(n, passed))); }

struct Account { id: i32, pin: i32 }
// case: none, borrow
pub fn read_other_field_by_reference(secret: i32) -> i32 {
    let account = Account { id: 1, pin: secret };
    let r = &account;
    let out = r.id;
    out
}

// case: none, borrow
pub fn read_other_field_directly(secret: i32) -> i32 {
    let account = Account { id: 1, pin: secret };
    let out = account.id;
    out
}
