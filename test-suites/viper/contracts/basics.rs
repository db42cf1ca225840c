// `//~ KIND` marks each line that must get an error of that kind. No other line may get one.
use prusti_contracts::*;

pub struct Pair { a: i32, b: i32 }
const LIMIT: i32 = 10 * 10;

#[requires(0 <= x && x < LIMIT)]
#[ensures(result == x + 1)]
pub fn next(x: i32) -> i32 { x + 1 }

#[ensures(result >= x)]
#[ensures(result > x)] //~ postcondition
#[ensures(flag ==> result == 0)] //~ postcondition
pub fn same(x: i32, flag: bool) -> i32 { x }

pub fn calls(x: i32) {
    assert!(next(next(1)) == 3);
    next(x); //~ precondition
}

#[requires(p.a < LIMIT)]
#[ensures(p.a == old(p.a) + 1 && p.b == old(p.b))]
#[ensures(old(p.a > 0 && p.b > 0) ==> p.a > 1)]
pub fn bump(p: &mut Pair) { p.a += 1 }

#[ensures(*flag ==> old(*flag && true))] //~ postcondition
pub fn raise(flag: &mut bool) { *flag = true }

pub fn bumps() {
    let mut p = Pair { a: 1, b: 5 };
    bump(&mut p);
    assert!(p.a == 2 && p.b == 5);
    assert!(p.a == 1); //~ assertion
}

#[ensures(result == 0 ==> x == 0)]
pub fn argument_is_as_on_entry(mut x: u8) -> u8 { let y = x; x = 0; y + x }

#[ensures(forall(|i: usize| i < s.len() ==> s[i] == 0))]
pub fn clear(s: &mut [u8]) {
    let mut i = 0;
    while i < s.len() {
        body_invariant!(i < s.len());
        body_invariant!(forall(|j: usize| j < i ==> s[j] == 0));
        s[i] = 0;
        i += 1;
    }
}

#[requires(s.len() > 1)]
#[ensures(exists(|i: usize| i < s.len() && s[i] == 7))]
#[ensures(forall(|i: usize| 0 < i && i < s.len() ==> s[i] == old(s[i])))]
#[ensures(forall(|i: usize| i < s.len() ==> s[i] == old(s[i])))] //~ postcondition
pub fn set_first(s: &mut [u8]) { s[0] = 7; prusti_assert!(s[0] == 7); }

#[requires(s[3] > 0)] //~ specification
pub fn clause_without_value(s: &[u8]) {}

#[requires(match o { Some(x) => x > 0, None => unreachable!("no value") })]
pub fn panicking_clause_is_false(o: Option<u8>) -> u8 { 1 / o.unwrap() }
pub fn passes_none() { panicking_clause_is_false(None); } //~ precondition

pub fn invariants(n: u8, m: u8) {
    let (mut i, mut j) = (0, 0);
    while i < n {
        body_invariant!(i > 0); //~ invariant
        i += 1;
    }
    while j < m {
        body_invariant!(j == 0); //~ invariant
        j += 1;
    }
}

pub fn assertions(mut x: u8, c: bool) {
    prusti_assume!(x > 3);
    if c {
        if x > 9 { x = 9 } else { x = 8 };
        prusti_assert!(x >= 8 && old(x) > 3);
    }
    prusti_assert_ne!(x, 0);
    if !c { prusti_assert!(x > 4) } //~ assertion
}

/// rustc rejects these clauses, which changes nothing for the program.
#[ensures(size(b) == size(b))]
pub fn moved_twice(b: Box<i32>) -> i32 { prusti_assert!(size(b) == *b); *b }
#[pure]
pub fn size(b: Box<i32>) -> i32 { *b }

#[trusted]
#[ensures(result > 0)]
pub fn seed() -> i32 { unimplemented!() }
pub fn uses_trusted() { assert!(seed() > 0); assert!(seed() == seed()); } //~ assertion

#[ensures(*result == old(p.a))]
#[after_expiry(p.a == before_expiry(*result) && p.b == old(p.b))]
pub fn first(p: &mut Pair) -> &mut i32 { &mut p.a }

#[after_expiry(p.a == old(p.a))] //~ pledge
pub fn false_pledge(p: &mut Pair) -> &mut i32 { &mut p.a }

#[assert_on_expiry(*result > 0, p.b > 0)]
pub fn positive(p: &mut Pair) -> &mut i32 { &mut p.b }

#[assert_on_expiry(*result > 0, true)]
pub fn demanding(p: &mut Pair) -> &mut i32 { &mut p.b }

pub fn pledges(mut p: Pair) {
    *positive(&mut p) = 3;
    *first(&mut p) = 4;
    assert!(p.a == 4 && p.b > 0);
    *demanding(&mut p) = 0; //~ obligation
}

#[after_expiry(match result { Some(r) => p.a == before_expiry(*r), None => p.a == old(p.a) })]
pub fn maybe_first(p: &mut Pair, c: bool) -> Option<&mut i32> { if c { Some(&mut p.a) } else { None } }

#[requires(x > 5 && x < 3)] //~ warning
pub fn vacuous(x: u8) { panic!() }

fn impure() -> bool { true }
#[requires(impure())] //~ unsupported
pub fn impure_clause() {}
#[requires(false && impure())] //~ unsupported
pub fn impure_in_dead_code() {}
pub fn passes_on(o: Option<i32>) -> Option<i32> { o.map(next) } //~ unsupported
