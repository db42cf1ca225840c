// Code that compiles, with the cases in which `can` is hardest to get right. rustc judges questions drawn from it.
use std::cell::RefCell;
use std::collections::HashMap;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

pub struct Pair { pub left: String, pub right: u8 }
pub struct Guard<'a> { pub target: &'a mut u8, pub name: String }
impl Drop for Guard<'_> { fn drop(&mut self) {} }
fn touch() {}
fn call_fn(f: impl Fn()) { f() }
fn call_mut(mut f: impl FnMut()) { f() }
fn call_once(f: impl FnOnce()) { f() }

pub fn ended_borrows(mut a: u8, mut b: String) {
    let x = &mut a;
    let y = &b;
    *x = 1;
    a = 2;
    touch();
    b.push('x');
}
pub fn ended_in_a_loop(mut rows: Vec<u8>, name: String) {
    let seen = &rows;
    for _ in 0..2 {
        touch();
        rows.push(1);
    }
}
pub fn outlived_owner() {
    let mut outer = &0;
    {
        let inner = 1;
        outer = &inner;
    }
    touch();
}
pub fn pointers(mut boxed: Box<Pair>, mut counted: Rc<Pair>, pinned: Pin<&mut Pair>) {
    let left = &boxed.left;
    drop(left);
}
pub fn guards(lock: Arc<Mutex<Pair>>, cell: &RefCell<Pair>) {
    let mut held = lock.lock().unwrap();
    let seen = cell.borrow();
    let left = &mut held.left;
    left.clear();
}
pub fn destructors(mut guard: Guard<'_>, mut level: u8) {
    let other = Guard { target: &mut level, name: String::new() };
    let target = &mut *guard.target;
    *target = 1;
}
pub fn collections(mut rows: Vec<String>, mut refs: Vec<&mut u8>, array: [String; 2], map: HashMap<u8, u8>) {
    let first = &rows[0];
    drop(first);
}
pub fn late_values(flag: bool) {
    let once: String;
    let mut pair: Pair;
    if flag {
        once = String::new();
        touch();
    }
    pair = Pair { left: String::new(), right: 0 };
    drop(pair.left);
    touch();
}
pub fn in_fn(mut pair: Pair, mut count: u8) {
    call_fn(|| {
        drop((&pair.left, &count));
    });
}
pub fn in_fn_mut(mut pair: Pair, mut count: u8, level: &mut u8) {
    let seen = &count;
    call_mut(|| {
        pair.right = *level + count;
    });
    drop(seen);
}
pub fn in_fn_once(mut pair: Pair, name: String) {
    call_once(|| {
        drop((&pair, &name));
    });
}
pub fn in_move_closure(mut pair: Pair, name: String) {
    call_mut(move || {
        drop((&pair, &name));
    });
}
pub async fn in_async(mut pair: Pair, level: &mut u8) {
    let right = &pair.right;
    async {
        *level = *right;
    }
    .await;
}
pub fn generic<T, C: Copy>(value: &mut T, copied: &C, text: &mut str, raw: *const String) {
    touch();
}
pub fn in_a_guard(mut slot: Option<String>) {
    match slot {
        Some(ref name) if { touch(); name.is_empty() } => {}
        _ => {}
    }
}
