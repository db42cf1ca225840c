#![allow(unused)]
fn mark() {}
fn eat<T>(_: T) {}

pub unsafe fn a_raw_pointer_holds_no_loan(mut x: u8) {
    let p = &raw mut x;
    mark(); //? x=E p=E
    let r = &mut *p;
    mark(); //? x=E p=E
    //+ deref: p -> *p
    //+ mutable borrow: *p -> r↓
    //~ x => r↓
    *r = 1;
}

pub unsafe fn lifetimes_nested_in_a_raw_pointer_flow(mut x: u8) {
    let mut inner = &mut x;
    let p = &raw mut inner;
    let r = &mut **p;
    mark(); //? x=N
    //> x => p↓
    //> x => r↓
    *r = 1;
    eat(p);
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub unsafe fn assembly_takes_and_gives_operands(input: u64) -> u64 {
    let output: u64;
    mark(); //? output=W
    std::arch::asm!("mov {}, {}", out(reg) output, in(reg) input);
    mark(); //? output=E input=E
    output
}

fn bytes<'a>(s: &'a mut [u8]) -> impl Iterator<Item = &'a mut u8> { s.iter_mut() }

pub fn an_opaque_type_holds_what_it_mentions(mut all: [u8; 2]) {
    let mut each = bytes(&mut all);
    mark(); //? all=N
    //> all => each↓
    eat(each);
    mark(); //? all=E
}

pub trait Lend { type Item<'a> where Self: 'a; fn lend(&mut self) -> Self::Item<'_>; }

pub fn an_associated_type_holds_what_it_mentions<L: Lend>(mut lender: L) {
    let item = lender.lend();
    mark(); //? lender=N
    //+ call: _↓ at l -> item↓
    eat(item);
    mark(); //? lender=E
}

pub fn a_trait_object_holds_its_bound(mut x: u8) {
    let boxed: Box<dyn std::fmt::Debug + '_> = Box::new(&mut x);
    mark(); //? x=N
    //> x => boxed↓
    eat(boxed);
}

static LIMIT: u8 = 1;
pub const NAMES: &[&str] = &["a", "b"];
pub static INDIRECT: &u8 = &LIMIT;

pub fn statics_and_promoteds_are_roots() {
    let limit = &LIMIT;
    let text = "text";
    mark();
    //> static(&LIMIT) => limit↓
    eat((limit, text));
}

pub fn an_opaque_result_hides_a_static_borrow(r: &'static mut u8) -> impl Sized + use<> {
    mark(); //? *r=E
    &mut *r
}

pub trait Reader { type Offset; }
pub struct Entry<R: Reader, Offset = <R as Reader>::Offset> { reader: R, offset: Offset }

pub fn a_default_argument_is_named_like_its_own_associated_type<R: Reader>(entry: Entry<R>) {
    let reader = entry.reader;
    mark(); //? entry.offset=E
}
