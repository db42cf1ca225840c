#![allow(unused)]
fn mark() {}
fn more() -> bool { true }
fn eat<T>(_: T) {}

pub fn a_later_iteration_sees_an_earlier_borrow(mut a: u8, mut b: u8) {
    let mut r = &a;
    while more() {
        mark(); //? a=R b=R
        //+ shared borrow in loop: a -> r↓
        //+ shared borrow in loop: b -> r↓
        eat(r);
        r = &b;
    }
}

pub fn what_the_loop_leaves_alone_keeps_its_edge(mut a: u8) {
    let r = &mut a;
    while more() {
        mark(); //? a=N
        //+ mutable borrow: a -> r↓
        *r = 0;
    }
}

pub fn a_projection_reaches_a_blocker_by_abstraction<'a>(from: &'a u8, other: &u8) {
    let mut r = &0;
    let mut s = &0;
    while more() {
        mark();
        //+ loop: from↓'a -> r↓
        //~ remote(other) => r↓
        eat((r, s));
        r = from;
        s = other;
    }
}

pub fn a_value_moved_in_an_iteration_is_given_up_before(mut s: String) {
    while more() {
        mark(); //? s=W
        s = String::new();
        eat(s);
    }
}

pub struct Tree { left: Option<Box<Tree>>, right: Option<Box<Tree>>, value: u8 }

pub fn nested_cursors(mut tree: Tree) {
    let mut outer = &mut tree;
    while let Some(next) = &mut outer.right {
        let mut inner = &mut outer.left;
        while let Some(node) = inner {
            mark(); //? tree=N outer.value=E outer.left=N
            //> tree => node↓
            inner = &mut node.left;
        }
        outer = next;
    }
    mark(); //? tree=E
}

pub fn stores_in_a_loop_reach_the_lender<'a>(x: &'a u8) {
    let mut v = Vec::new();
    let r = &mut v;
    while more() { r.push(x) }
    mark(); //? v=E
    //> remote(x) => v↓
    eat(v);
}

pub fn a_reborrow_from_before_the_loop_keeps_its_own_origin(a: u8, b: u8) {
    let mut cursor = &a;
    let early = &*cursor;
    while more() {
        mark();
        //> a => early↓
        //~ b => early↓
        eat((cursor, early));
        cursor = &b;
    }
}
