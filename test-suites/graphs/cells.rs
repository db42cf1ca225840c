#![allow(unused)]
// Borrows that are stored through a shared cell reach every variable that may share it.
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{mpsc::channel, Mutex};
fn mark() {}
fn more() -> bool { true }
fn eat<T>(_: T) {}

pub fn set_reaches_the_cell(a: u8, b: u8) -> u8 {
    let cell = Cell::new(&a);
    let early = cell.get();
    cell.set(&b);
    let got = cell.get();
    mark(); //? a=R b=R
    //> a => got↓
    //> b => got↓
    //~ b => early↓
    *got + *early
}

pub fn two_cells_stay_apart(a: u8, b: u8) {
    let one = Cell::new(&a);
    let other = Cell::new(&a);
    one.set(&b);
    mark();
    //> b => one↓
    //~ b => other↓
    eat((one, other));
}

pub fn a_view_taken_earlier_sees_the_store(a: u8, b: u8) {
    let cell = Cell::new(&a);
    let view = &cell;
    cell.set(&b);
    let got = view.get();
    mark(); //> b => got↓
    eat(got);
}

pub fn a_channel_ties_its_ends(a: u8) {
    let (tx, rx) = channel();
    tx.send(&a);
    let got = rx.recv().unwrap();
    mark(); //> a => got↓
    eat(got);
}

pub fn a_guard_stores_into_every_handle(a: u8, b: u8) {
    let first = Rc::new(RefCell::new(&a));
    let second = first.clone();
    *second.borrow_mut() = &b;
    let got = *first.borrow();
    mark(); //> b => got↓
    eat(got);
}

pub fn a_handle_that_was_replaced_shares_no_more(a: u8, b: u8) {
    let first = Rc::new(Cell::new(&a));
    let mut second = first.clone();
    second = Rc::new(Cell::new(&a));
    second.set(&b);
    mark();
    //> b => second↓
    //~ b => first↓
    eat((first, second));
}

pub fn a_mutex_in_a_loop(a: u8, b: u8) {
    let all = Mutex::new(vec![&a]);
    while more() {
        all.lock().unwrap().push(&b);
    }
    mark(); //> b => all↓
    eat(all);
}

pub fn a_loop_changes_a_handle_that_it_never_names(a: u8, b: u8) {
    let first = Rc::new(Cell::new(&a));
    let second = first.clone();
    while more() {
        second.set(&b);
    }
    mark(); //> b => first↓
    eat(first);
}

pub fn a_closure_stores_what_it_captured(a: u8, b: u8) {
    let cell = Cell::new(&a);
    let store = || cell.set(&b);
    store();
    let got = cell.get();
    mark(); //> b => got↓
    eat(got);
}

pub fn two_arguments_may_be_one_cell<'a>(p: &Cell<&'a u8>, q: &Cell<&'a u8>, x: &'a u8) {
    p.set(x);
    let got = q.get();
    mark(); //> remote(x) => got↓
    eat(got);
}

pub fn a_raw_pointer_stores_like_a_cell(a: u8, b: u8) {
    let mut r = &a;
    let p = &raw mut r;
    unsafe { *p = &b };
    mark(); //> b => r↓
    eat(r);
}

pub fn a_field_keeps_the_lifetime_of_its_old_cell(a: u8, b: u8) {
    let first = Rc::new(Cell::new(&a));
    let mut pair = (first.clone(), 1);
    pair.0 = Rc::new(Cell::new(&b));
    // For rustc too, b stays borrowed for as long as `first` lives.
    mark(); //> b => first↓
    eat((pair, first));
}
