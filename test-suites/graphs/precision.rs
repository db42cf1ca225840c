#![allow(unused)]
// Where the graph knows more than Polonius's rules, and where it must keep what rustc keeps.
fn mark() {}
fn more() -> bool { true }
fn eat<T>(_: T) {}
pub struct Holder<'a, 'b> { l: &'a mut u8, r: &'b mut u8 }
pub struct Guard<'a>(&'a mut u8);
impl Drop for Guard<'_> { fn drop(&mut self) {} }

pub fn a_copy_does_not_see_a_later_store(a: u8, b: u8) {
    let mut v = vec![&a];
    let first = v[0];
    v.push(&b);
    mark(); //~ b => first↓
    eat((first, v));
}

pub fn a_choice_of_vectors_does_not_mix_them(c: bool, a: u8, b: u8) {
    let mut v = vec![&a];
    let mut w = vec![&b];
    let r = if c { &mut v } else { &mut w };
    r.clear();
    eat((v, w));
}

pub fn what_an_iteration_overwrites_is_not_in_the_invariant(a: u8, b: u8) {
    let (x, y) = (&a, &b);
    let mut r = y;
    while more() {
        mark();
        //> b => r↓
        //~ a => r↓
        eat(r);
        r = x;
        eat(r);
        r = y;
    }
    eat((x, r));
}

pub fn a_reborrow_outlives_a_shared_reference_to_it(a: u8) {
    let mut r = &a;
    let outer = &r;
    let inner = &**outer;
    mark(); //? r=E a=R
    //> a => inner↓
    //~ r => inner↓
    r = &0;
    eat(inner);
}

pub fn a_reborrow_keeps_the_way_to_an_overwritten_field(mut a: u8, mut b: u8, mut c: u8) {
    let mut holder = Holder { l: &mut a, r: &mut b };
    let outer = &mut holder;
    let s = &mut *outer.l;
    outer.l = &mut c;
    mark(); //? holder=N
    //> holder => s↓
    *s = 1;
}

pub fn one_lifetime_of_a_borrowed_value_can_end(mut a: u8, mut b: u8) {
    let mut holder = Holder { l: &mut a, r: &mut b };
    let outer = &mut holder;
    let s = &mut *outer.l;
    mark(); //? a=N b=E
    *s = 1;
}

pub fn a_destructor_that_may_still_run_holds_its_loan(c: bool, mut a: u8) {
    let guard = Guard(&mut a);
    if c { drop(guard); }
    mark(); //? a=N guard=W
    //> a => guard↓
}

pub fn an_element_is_moved_by_a_pattern(row: [String; 3]) -> usize {
    let [_, middle, _] = row;
    middle.len() //? row[1]=N row[_]=N row=W
}

pub fn a_write_to_one_element_keeps_the_others(a: u8, b: u8, i: usize) {
    let mut row = [(&a, 0), (&a, 1)];
    // The borrow of another field keeps `row[_]` unpacked.
    let number = &row[0].1;
    row[i].0 = &b;
    let got = row[0].0;
    mark();
    //> a => got↓
    //> b => got↓
    eat((got, number));
}

pub fn the_last_of_two_loans_gives_a_place_back(mut x: u8) {
    let a = &x;
    let b = &x;
    eat(*a);
    mark(); //? x=R
    eat(*b);
    mark(); //? x=E
}

pub fn a_two_phase_borrow_is_mutable_after_its_call(mut v: Vec<u8>) {
    fn pick(v: &mut Vec<u8>, i: usize) -> &mut u8 { &mut v[i] }
    let whole = &mut v;
    let last = pick(whole, whole.len() - 1);
    mark(); //? *whole=N
    *last = 0;
}

pub fn an_argument_stored_deep_behind_another_stays<'a>(to: &mut ((Option<&'a u8>, u8), u8), x: Option<&'a u8>) {
    to.0.0 = x;
    mark(); //> remote(x)↓'a => to↓'a
    eat(to);
}

pub fn a_store_meets_only_the_borrows_of_its_own_path(c: bool, a: u8) {
    let (mut v, mut w, mut s) = (vec![], vec![], &0);
    let mut to = &mut w;
    if c { s = &a } else { to = &mut v }
    to.push(s);
    eat((v, w));
}

pub fn a_root_must_be_reached_on_one_path(c: bool, a: u8, b: u8) {
    let mut r = &a;
    let mut t = r;
    if c { r = &b; eat(r); }
    // b reaches r on one path, and r reaches t on the other. The check fails if t is said to hold b.
    while more() {
        t = &*t;
    }
    eat(t);
}
