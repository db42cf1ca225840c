#![allow(unused)]
fn mark() {}
fn eat<T>(_: T) {}

pub struct Two<'a, 'b> { a: &'a mut u8, b: &'b mut u8 }

pub fn a_struct_keeps_its_lifetimes_apart(mut x: u8, mut y: u8) {
    let two = Two { a: &mut x, b: &mut y };
    mark(); //? x=N y=N two=E
    //> x => two↓
    let b = two.b;
    mark(); //? x=E y=N
    *b = 1;
}

pub fn a_box_owns_its_content(boxed: Box<(String, String)>) {
    let first = boxed.0;
    mark(); //? boxed=W (*boxed).0=W (*boxed).1=E
    //+ unpack: boxed -> *boxed
    //+ unpack: *boxed -> {(*boxed).0, (*boxed).1}
}

pub enum Either { Left(u8), Right(u8) }

pub fn variants_coexist(mut e: Either) {
    let r = match e {
        Either::Left(ref mut l) => l,
        Either::Right(ref mut r) => r,
    };
    mark(); //? e=N
    //+ unpack: e -> (e as Left)
    //+ unpack: e -> (e as Right)
    *r = 1;
    mark(); //? e=E
    //- unpack: e -> (e as Left)
}

pub union Bits { int: u32, bytes: [u8; 4] }

pub unsafe fn union_fields_overlap(mut bits: Bits) {
    let int = &mut bits.int;
    mark(); //? bits.int=N bits.bytes=N bits=N
    //+ unpack: bits -> bits.int
    *int = 1;
    mark(); //? bits.bytes=E
}

pub fn an_index_stands_for_every_element(mut all: [u8; 4], i: usize) {
    let one = &mut all[i];
    mark(); //? all[_]=N all=N i=E
    //+ mutable borrow: all[_] -> one↓
    *one = 1;
}

pub fn pattern_elements_are_disjoint(all: &mut [u8; 4]) {
    let [first, rest @ ..] = all;
    mark(); //? all[_]=N
    //+ mutable borrow: (*all)[0 of 4] -> first↓
    //+ mutable borrow: (*all)[1..4] -> rest↓
    *first = 1;
    mark();
    //- mutable borrow: (*all)[0 of 4] -> first↓
    //+ mutable borrow: (*all)[1..4] -> rest↓
    rest[0] = 1;
}

pub fn a_store_into_one_element_keeps_the_others<'a>(x: &'a u8, y: &'a u8, i: usize) {
    let mut all = [x, x];
    all[i] = y;
    mark();
    //> remote(x) => all↓
    //> remote(y) => all↓
    eat(all);
}

pub fn a_foreign_struct_keeps_its_other_fields(mut range: std::ops::Range<String>) {
    let start = range.start;
    mark(); //? range=W
    //+ unpack: range -> {range.start, range.end}
}

pub fn a_foreign_type_has_a_place_for_unmentioned_fields(output: std::process::Output) {
    let text = output.stdout;
    mark(); //? output=W
    //+ unpack: output -> {output.1, output.{..}}
}

pub fn a_local_type_has_all_its_fields() {
    struct Local(String, String);
    fn make() -> Local { loop {} }
    let local = make();
    let first = local.0;
    mark(); //? local=W
    //+ unpack: local -> {local.0, local.1}
}

pub fn a_partly_moved_value_is_dropped(pair: (String, String), flip: bool) {
    if flip { eat(pair.0) }
    mark(); //? pair=W pair.0=W pair.1=E
    //+ unpack: pair -> {pair.0, pair.1}
}
