// Contracts that a real run breaks, in ways that could slip through the encoding. The marks are as in basics.rs.
use prusti_contracts::*;

pub fn diverges() -> ! { loop {} }
#[ensures(false)]
pub fn promises_all() { diverges() }
#[pure]
#[ensures(false)]
pub fn never_returns() -> u8 { diverges() } //~ unsupported
#[pure]
#[ensures(false)]
pub fn exits() -> u8 { std::process::exit(0) } //~ unsupported
#[pure]
#[ensures(false)]
pub fn never_panics() -> u8 { promises_all(); panic!() } //~ unsupported
#[pure]
#[ensures(false)]
pub fn recurs_first(x: u8) -> u8 { recurs_first(x); panic!() } //~ termination
#[ensures(never_returns() == exits() + never_panics() + recurs_first(0))] //~ postcondition
pub fn gains_nothing_from_them() {}

predicate! { fn successor(x: u8) -> u8 { x + 1 } }
#[ensures(successor(x) > x)]
#[ensures(successor(x) <= 255)] //~ postcondition
pub fn predicate_leaves_its_type(x: u8) {}
#[ensures([x + 1][0] <= 255)] //~ postcondition
pub fn element_leaves_its_type(x: u8) {}
#[requires(o.is_some())]
#[ensures((if c { Some(x + 1) } else { o }).unwrap() <= 255)] //~ postcondition
pub fn field_leaves_its_type(x: u8, c: bool, o: Option<u8>) {}
#[pure]
pub fn head(a: [u8; 1]) -> u8 { a[0] }
#[ensures(x < 255 ==> head([x + 1]) == x + 1)]
#[ensures(head([x + 1]) > x)] //~ postcondition
pub fn argument_leaves_its_type(x: u8) {}
predicate! { fn cut(s: &[u8], n: usize) -> bool { s[0..n].len() == n } }
#[ensures(cut(s, n) && n < usize::MAX)] //~ postcondition
pub fn slice_leaves_its_bounds(s: &[u8], n: usize) {}

pub struct Pen<'a> { ink: &'a mut u8 }
#[pure]
#[ensures(*pen.ink == old(*pen.ink))]
pub fn level(pen: Pen) -> u8 { *pen.ink }
#[requires(level(pen) > 0)]
#[ensures(false)] //~ postcondition
pub fn writes_after_a_pure_call(pen: Pen) { *pen.ink = 0 }

#[ensures(*all[0] == old(*all[0]))] //~ postcondition
pub fn writes_through_an_array(all: [&mut u8; 1]) { *all[0] = 0 }
#[ensures(*deep.0.0.0.0 == old(*deep.0.0.0.0))] //~ postcondition
pub fn writes_deep_down(deep: ((((&mut u8,),),),)) { *deep.0.0.0.0 = 0 }

#[ensures(result === x)]
pub fn same<T>(x: T) -> T { x }
pub fn borrows_through_a_parameter() {
    let mut a = 1;
    *same(&mut a) = 2;
    assert!(a == 2);
    assert!(a == 1); //~ assertion
}

pub trait Gate { fn open(&self, n: u8) -> u8; }
#[refine_trait_spec]
impl Gate for u8 {
    #[requires(n > 0)] //~ refinement
    fn open(&self, n: u8) -> u8 { 1 / n }
}
pub struct Guard<'a>(&'a mut u8);
impl Drop for Guard<'_> { fn drop(&mut self) { *self.0 = 9 } }
#[ensures(*x == 1)] //~ postcondition
pub fn destructor_writes(x: &mut u8) { let g = Guard(x); *g.0 = 1; }

#[ensures(*x == old(*x))] //~ postcondition
pub fn closure_writes(x: &mut u8) { let mut f = || *x = 1; f() }
#[ensures(result == x)] //~ postcondition
pub fn shadows(mut x: u8) -> u8 { x = 3; x }
#[ensures(forall(|i: u8| exists(|j: u8| j > i)))] //~ postcondition
pub fn no_largest() {}
#[ensures(result == -1 ==> x == -1 && -7 / 2 == -3 && x % 2 == 1)] //~ postcondition
pub fn truncates(x: i8) -> i8 { x }

pub struct Odd(u8);
impl Clone for Odd { fn clone(&self) -> Odd { Odd(0) } }
#[derive(Clone)]
pub struct Holder(Odd);
#[ensures(result === *h)] //~ postcondition
pub fn clones(h: &Holder) -> Holder { h.clone() }

pub trait Limit { const MAX: u8; }
impl Limit for u8 { const MAX: u8 = 1; }
impl Limit for u16 { const MAX: u8 = 2; }
#[ensures(result == T::MAX)]
pub fn limit<T: Limit>() -> u8 { T::MAX }
pub fn limits() { assert!(limit::<u8>() == limit::<u16>()) } //~ assertion
#[pure]
pub fn width<const N: usize>() -> usize { N }
#[ensures(width::<A>() == width::<B>())] //~ postcondition
pub fn widths<const A: usize, const B: usize>() {}
#[ensures(result == B)]
pub fn second<const A: usize, const B: usize>() -> usize { B }
#[ensures(result == B)] //~ postcondition
pub fn crossed<const A: usize, const B: usize>() -> usize { second::<B, A>() }

pub trait Parity { #[pure] fn flag() -> bool; }
#[pure]
pub fn flag_of<T: Parity>() -> bool { T::flag() } //~ termination
impl Parity for u8 { fn flag() -> bool { !flag_of::<u8>() } } //~ termination

pub fn invariant_is_not_known_after_break(n: u8) {
    let mut i = 0;
    while i < n {
        body_invariant!(i < 5);
        i += 1;
        if i == 5 { break }
    }
    assert!(i < 5); //~ assertion
}
pub fn panics_before_the_invariant(mut n: u8) {
    n = 3;
    loop {
        n -= 1; //~ overflow
        body_invariant!(n < 3);
    }
}

macro_rules! declare { ($name:ident) => { #[pure] #[ensures(false)] fn $name() -> bool { true } } }
#[ensures({ declare!(hidden); hidden() && false })] //~ unsupported
pub fn declares_in_a_clause() {}

#[derive(Clone, Copy)]
pub struct Byte(u8);
#[pure]
pub fn content(b: Byte) -> u8 { b.0 }
#[requires(forall(|b: Byte| content(b) <= 255))]
#[ensures(content(Byte(x + 1)) <= 255 ==> x < 255)] //~ postcondition
pub fn quantifies_over_a_struct(x: u8) {}

pub struct Unit<T>(T);
pub mod elsewhere {
    use prusti_contracts::*;
    impl<T> super::Unit<T> {
        #[pure]
        #[trusted]
        pub fn times(n: usize) -> usize { n * std::mem::size_of::<T>() }
    }
}
pub fn instances_differ() {
    assert!(Unit::<u8>::times(1) == Unit::<u8>::times(1));
    assert!(Unit::<u8>::times(1) == Unit::<u16>::times(1)); //~ assertion
}
