// Generic code, equality, quantifiers and recursions in their less plain shapes. The marks are as in basics.rs.
use prusti_contracts::*;
use std::{borrow::Borrow, collections::HashSet, hash::{BuildHasher, Hash}};

pub trait Stack {
    type Item: Copy + PartialEq;
    #[pure]
    fn top(&self) -> Self::Item;
    #[ensures(result == self.top())]
    fn peek(&self) -> Self::Item { self.top() }
}
pub struct One(u8);
impl Stack for One { type Item = u8; fn top(&self) -> u8 { self.0 } }
#[requires(s.top() > 3)]
#[ensures(result > 3 && One(1).top() == 1)]
#[ensures(result > 4)] //~ postcondition
pub fn peeks<S: Stack<Item = u8>>(s: &S) -> u8 { s.peek() }

pub trait Marked {}
pub trait Seven { fn seven(&self) -> u8; }
impl Marked for One {}
#[refine_trait_spec]
impl<T: Marked> Seven for T { #[ensures(result == 7)] fn seven(&self) -> u8 { 7 } }
pub fn blanket(marked: impl Marked, any: impl Seven) {
    assert!(One(0).seven() == 7);
    assert!(any.seven() == 7); //~ assertion
}

#[extern_spec]
impl<T, S> HashSet<T, S> {
    #[pure]
    fn len(&self) -> usize;
    #[ensures(self.len() == 0)]
    fn clear(&mut self);
    #[pure]
    fn contains<Q>(&self, value: &Q) -> bool where T: Eq + Hash + Borrow<Q>, S: BuildHasher, Q: Eq + Hash;
}
#[ensures(result == set.contains(&1))]
pub fn has_one(set: &HashSet<u8>) -> bool { set.contains(&1) }
pub fn default_argument(set: &mut HashSet<u8>) { set.clear(); assert!(set.len() == 0) }

#[derive(PartialEq, Clone, Copy)]
pub enum Side { Left, Right }
#[derive(PartialEq, Clone, Copy)]
pub struct Switch { on: bool, side: Side, nothing: () }
#[requires(a.on == b.on && a.side != Side::Left && b.side != Side::Left)]
#[ensures(a == b && a === b)]
#[ensures(a.on)] //~ postcondition
pub fn equal_by_parts(a: Switch, b: Switch) {}

#[pure]
#[trusted]
pub fn weight<T: Copy>(value: T) -> u8 { 1 }
#[requires(forall(|any: T| weight(any) > 0))]
pub fn weighs<T: Copy>(value: T) {
    assert!(weight(value) > 0);
    assert!(weight(value) > 1); //~ assertion
}

#[pure]
pub fn towards_zero(n: i8) -> bool { n == 0 || if n > 0 { towards_zero(n - 1) } else { towards_zero(n + 1) } }
#[pure]
pub fn swings(n: i8) -> bool { if n > 0 { !swings(n - 1) } else { swings(n + 1) } } //~ termination
#[pure]
#[requires(low <= high)]
pub fn halves(low: u8, high: u8) -> bool {
    let middle = low + (high - low) / 2;
    high - low < 2 || (halves(low, middle) && halves(middle, high))
}
predicate! { fn positive_up_to(s: &[i8], n: usize) -> bool { n == 0 || (s[n - 1] > 0 && positive_up_to(s, n - 1)) } }
#[requires(s.len() > 2 && positive_up_to(s, 2))]
#[ensures(s[0] > 0)]
#[ensures(s[2] > 0)] //~ postcondition
pub fn counted(s: &[i8]) {}

#[pure]
#[requires(o.is_some())]
pub fn expects(o: Option<u8>) -> u8 { o.expect("a value") }
pub fn asserts_in_dead_code() { return; prusti_assert!(false); }

pub fn long_clauses(n: u8) {
    let mut i = 0;
    while i < n {
        body_invariant!(
            i > 0 //~ invariant
        );
        i += 1;
    }
}

#[requires(n < 100)]
#[ensures(result == n * (n + 1) / 2)]
#[ensures(n == 2 ==> result == 4)] //~ postcondition
pub fn triangle(n: u32) -> u32 {
    let (mut i, mut sum) = (0, 0);
    while i < n {
        body_invariant!(sum == i * (i + 1) / 2 && sum <= 100 * i);
        i += 1;
        sum += i;
    }
    sum
}

pub fn loops_without_invariants(n: u8, mut go: bool) {
    let (mut last, mut i) = (Some(0), 0);
    while go { last = Some(1); go = false }
    for _ in 0..n { last = Some(1) }
    while i < n { i += 1 }
    assert!(last.unwrap() <= 1 && i == n);
    assert!(last == Some(0)); //~ assertion
}

pub struct Row<const N: usize>([u8; N]);
pub trait Wide { #[pure] fn width(&self) -> usize { 0 } }
impl<const N: usize> Wide for Row<N> { fn width(&self) -> usize { N } }
impl Wide for (u8, u8) {}
impl<const N: usize> Row<N> {
    #[requires(i < self.width())]
    pub fn at(&self, i: usize) -> u8 { self.0[i] }
    #[pure]
    pub fn capacity() -> usize { N }
}
pub fn rows(row: Row<3>) {
    assert!(row.width() == 3 && (1, 2).width() == 0 && Row::<4>::capacity() == 4);
    row.at(2);
    row.at(3); //~ precondition
}

#[extern_spec]
impl u8 { #[pure] fn count_ones(self) -> u32; }
#[ensures(x.count_ones() <= 8)]
#[ensures(x.count_ones() == y.count_ones())] //~ postcondition
pub fn pure_with_a_model(x: u8, y: u8) {}

#[ensures(result <= n)] //~ postcondition
pub fn needs_an_invariant(n: u8) -> u8 { let mut i = n; while i > 1 && i % 2 == 0 { i /= 2 } i }
pub fn needs_none(n: u8) { let mut i = n; while i > 1 && i % 2 == 0 { i /= 2 } assert!(i <= n) }
