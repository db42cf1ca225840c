#![allow(unused)]
fn mark() {}
fn eat<T>(_: T) {}

pub fn behind_a_shared_reference_only_reading_is_left(pair: &(u8, u8)) {
    let first = &pair.0;
    mark(); //? pair=E *pair=R pair.1=R
    //+ deref: {pair, pair↓} -> *pair
    //+ shared borrow: (*pair).0 -> first↓
    eat((first, pair));
}

pub fn a_copy_shares_the_borrow(mut x: u8) {
    let a = &x;
    let b = a;
    mark(); //? x=R
    //+ flow: a↓ -> b↓
    eat((a, b));
    mark(); //? x=E
}

pub fn overwriting_a_reference_labels_its_target(mut x: u8, mut y: u8) {
    let mut r = &mut x;
    let old = &mut *r;
    r = &mut y;
    mark(); //? x=N y=N r=E *r=E
    //+ mutable borrow: *r at l -> old↓
    //+ deref: {r at l, r↓ at l} -> *r at l
    //> x => old↓
    //~ y => old↓
    *old = 1;
    *r = 2;
}

pub fn a_reborrowed_reference_can_be_overwritten(r: &mut u8) {
    let again = &mut *r;
    mark(); //? r=W *r=N
    *again = 1;
}

pub fn a_two_phase_borrow_leaves_reading(mut v: Vec<usize>) {
    v.push({
        mark(); //? v=R
        //+ reserved borrow: v -> _↓
        v.len()
    });
    mark(); //? v=E
}

pub fn a_store_through_a_moved_reference_reaches_its_lender<'a>(x: &'a u8, mut v: Vec<&'a u8>) {
    let holder = (&mut v, 0);
    let (moved, _) = holder;
    moved.push(x);
    mark(); //? v=E
    //> remote(x) => v↓'a
    eat(v);
}

pub fn a_store_through_a_killed_reborrow_reaches_its_lender<'a>(x: &'a u8) {
    let (mut v, mut w) = (Vec::new(), Vec::new());
    let mut r = &mut v;
    let old = &mut *r;
    r = &mut w;
    old.push(x);
    mark();
    //> remote(x) => v↓
    //~ remote(x) => w↓
    eat((v, w));
}

pub fn an_unchanged_place_gets_its_projection_back(x: &u8) {
    let mut pair = (x, 0);
    let r = &mut pair;
    r.1 = 1;
    mark(); //? pair=E
    //+ flow: _↓ at l -> pair↓
    //- flow: pair↓ at l -> pair↓
    eat(pair);
}

pub struct Guard<'a> { target: &'a mut u8 }
impl Drop for Guard<'_> { fn drop(&mut self) {} }

pub fn a_value_with_a_destructor_is_reborrowed_through(mut x: u8) {
    let guard = Guard { target: &mut x };
    let again = &mut *guard.target;
    mark(); //? x=N guard.target=W
    *again = 1;
    eat(guard);
}

thread_local!(static COUNT: String = String::new());

pub fn a_guard_keeps_its_scrutinee_borrowed(items: &mut Vec<Option<u8>>) {
    match items.first() {
        Some(Some(first)) if *first > 0 => items.clear(),
        _ => {}
    }
}

pub fn a_partly_moved_pair_borrows_what_is_then_replaced(to: &mut Option<String>, from: &Option<String>) {
    match (to.as_mut(), from.as_ref()) {
        (Some(old), Some(new)) => old.clone_from(new),
        _ => *to = from.clone(),
    }
}

pub fn a_value_with_a_destructor_outlasts_its_moved_field(x: &mut u8) -> u8 {
    let parts = (1, Guard { target: x }, Guard { target: Box::leak(Box::new(0)) });
    let _first = parts.1;
    parts.0
}

pub struct Counter { count: usize }
impl Counter { fn add(&mut self, _: usize, _: ()) {} }

pub fn activating_a_borrow_packs_what_was_read_meanwhile(mut counter: Counter) {
    counter.add(counter.count, mark());
    mark(); //? counter=E
}

pub struct Reader<'a> { rest: &'a [u8] }

pub fn a_borrow_through_a_shared_reference_outlasts_the_way_to_it(mut reader: Reader<'_>) {
    let outer = &mut reader;
    let rest = &*outer.rest;
    mark(); //? reader=E
    //- deref: {outer, outer↓} -> *outer
    //> remote(reader)↓ => rest↓
    eat(rest);
}
