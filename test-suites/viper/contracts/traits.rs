// Contracts on traits and on foreign functions. The marks are as in basics.rs.
use prusti_contracts::*;

pub trait Shape {
    #[pure]
    fn sides(&self) -> u8;
    #[requires(by > 0)]
    #[ensures(result >= 3)] //~ refinement postcondition
    fn scaled(&self, by: u8) -> u8;
    #[pure]
    fn is_round(&self) -> bool { self.sides() == 0 }
}
pub struct Square;
pub struct Picky;
pub struct Vague;
pub struct Broken;
#[refine_trait_spec]
impl Shape for Square {
    #[pure]
    fn sides(&self) -> u8 { 4 }
    #[requires(true)]
    #[ensures(result == 4)]
    fn scaled(&self, by: u8) -> u8 { 4 }
}
#[refine_trait_spec]
impl Shape for Picky {
    fn sides(&self) -> u8 { 0 }
    #[requires(by > 1)] //~ refinement
    fn scaled(&self, by: u8) -> u8 { 3 }
}
#[refine_trait_spec]
impl Shape for Vague {
    fn sides(&self) -> u8 { 1 }
    #[ensures(result >= 2)]
    fn scaled(&self, by: u8) -> u8 { 3 }
}
impl Shape for Broken {
    fn sides(&self) -> u8 { 1 }
    fn scaled(&self, by: u8) -> u8 { 2 / by }
}

#[ensures(result == s.sides())]
pub fn sides_of<S: Shape>(s: &S) -> u8 { s.sides() }
pub fn generic<S: Shape>(s: &S, d: &dyn Shape) {
    assert!(s.scaled(1) >= 3 && d.scaled(2) >= 3);
    assert!(s.is_round() == (s.sides() == 0)); //~ assertion
    s.scaled(0); //~ precondition
}
pub fn concrete() {
    assert!(Square.scaled(0) == 4 && sides_of(&Square) == 4 && Picky.is_round() && !Square.is_round());
    assert!(sides_of(&Picky) == 4); //~ assertion
}

#[extern_spec]
impl<T> std::collections::BTreeSet<T> {
    #[ensures(result.len() == 0)]
    fn new() -> std::collections::BTreeSet<T>;
    #[pure]
    fn len(&self) -> usize;
    #[requires(self.len() < 1)]
    #[ensures(self.len() == old(self.len()) + 1)]
    fn insert(&mut self, value: T) -> bool where T: Ord;
}
#[extern_spec(std::char)]
#[ensures(radix == 10 && num < 10 ==> result.is_some())]
fn from_digit(num: u32, radix: u32) -> Option<char>;

pub fn foreign() {
    let mut set = std::collections::BTreeSet::new();
    set.insert(std::char::from_digit(1, 10).unwrap());
    assert!(set.len() == 1);
    set.insert('b'); //~ precondition
}

pub mod elsewhere {
    use prusti_contracts::*;
    impl super::Square {
        #[requires(n > 0)]
        pub fn split(&self, n: u8) -> u8 { 4 / n }
    }
    pub fn split(n: u8) {}
}
pub fn namesakes() {
    elsewhere::split(0);
    Square.split(0); //~ precondition
}

#[extern_spec]
mod std { mod process { #[ensures(result > 0)] pub fn id() -> u32; } }
pub fn in_a_module() {
    assert!(std::process::id() > 0);
    assert!(std::process::id() > 1); //~ assertion
}

#[extern_spec]
impl<T, A: ::std::alloc::Allocator> ::std::collections::LinkedList<T, A> {
    #[pure]
    pub fn len(&self) -> usize;
    #[ensures(self.len() == old(self.len()) + 1)]
    pub fn push_front(&mut self, element: T);
}
pub fn with_an_allocator(list: &mut ::std::collections::LinkedList<u8>) {
    list.push_front(1);
    assert!(list.len() > 0);
    assert!(list.len() > 1); //~ assertion
}

#[requires(code > 0)]
#[ensures(false)]
pub fn halts(code: u8) -> ! { loop {} }
pub fn halts_badly() { halts(0) } //~ precondition
