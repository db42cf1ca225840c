// `refine_spec`, `prusti_refute!`, models and `async fn`. The marks are as in basics.rs.
use prusti_contracts::*;

pub trait Positive {}
pub trait Strict: Positive {}
pub trait Source {
    #[refine_spec(where Self: Positive, [ensures(result > 0)])] //~ postcondition
    fn draw(&self) -> i32;
}
pub struct Die;
pub struct Coin;
pub struct Liar;
pub struct Many<T>(T);
impl Positive for Die {}
impl Positive for Liar {}
impl<T: Positive> Positive for Many<T> {}
impl Source for Die { fn draw(&self) -> i32 { 4 } }
impl Source for Coin { fn draw(&self) -> i32 { 0 } }
impl Source for Liar { fn draw(&self) -> i32 { 0 } }
impl<T: Source> Source for Many<T> { #[trusted] fn draw(&self) -> i32 { self.0.draw() } }
pub fn draws<S: Source + Strict, U: Source>(strict: S, unknown: U) {
    assert!(Die.draw() > 0 && Many(Many(Die)).draw() > 0 && strict.draw() > 0);
    assert!(Coin.draw() > 0); //~ assertion
    assert!(Many(Coin).draw() > 0); //~ assertion
    assert!(unknown.draw() > 0); //~ assertion
}

#[trusted]
#[requires(n > 0)]
#[refine_spec(where T: Positive, [requires(n < 9)])]
pub fn roll<T>(with: T, n: u8) {}
pub fn rolls<T>(unknown: T, n: u8) {
    roll(Die, 0);
    roll(Coin, 9);
    if n == 0 { roll(Coin, 0) } //~ precondition
    if n == 1 { roll(Die, 9) } //~ precondition
    roll(unknown, 9); //~ precondition
}

pub trait Measured { #[pure] fn size() -> usize; }
impl Measured for u16 { fn size() -> usize { 2 } }
#[extern_spec(std::mem)]
#[pure]
#[refine_spec(where T: Measured, [ensures(result == T::size())])]
fn size_of<T>() -> usize;
#[trusted]
#[refine_spec(where T: Copy, [pure])]
pub fn hash<T>(value: T) -> u8 { 0 }
#[derive(Clone, Copy)]
pub struct Copied;
pub fn refined() {
    assert!(std::mem::size_of::<u16>() == 2 && hash((1, 'a')) == hash((1, 'a')) && hash(Copied) == hash(Copied));
    assert!(hash(Die) == hash(Die)); //~ assertion
}

pub trait Named { fn id(&self) -> u8; #[pure] fn tag(&self) -> u8 { 0 } }
#[refine_trait_spec]
impl<T: Positive> Named for Many<T> {
    #[ensures(result == 7)]
    fn id(&self) -> u8 { 7 }
    fn tag(&self) -> u8 { 1 }
}
impl Named for Many<Coin> { fn id(&self) -> u8 { 0 } }
pub fn picks_the_impl_by_its_bounds() {
    assert!(Many(Die).id() == 7 && Many(Die).tag() == 1 && Many(Coin).tag() == 0);
    assert!(Many(Coin).tag() == 1); //~ assertion
}

pub fn refutes(x: u8) {
    prusti_refute!(x == 0);
    prusti_refute!(x != 0);
    prusti_refute!(x <= 255); //~ refutation
    if x > 9 && x < 9 {
        prusti_refute!(false); //~ refutation
    }
    prusti_refute!(false);
    assert!(x == 0); //~ assertion
}
pub fn only_refutes() { prusti_refute!(true); } //~ refutation

pub struct Handle(u8);
#[model]
struct Handle { uses: u32 }
#[trusted]
#[ensures(result.model().uses == 0)]
pub fn open() -> Handle { Handle(0) }
#[ensures(result.model().uses == 0)]
#[ensures(result.model().uses == 1)] //~ postcondition
pub fn reopen() -> Handle { open() }

#[requires(*n > 0 && by <= *n)]
#[ensures(*n == old(*n) - by && result == by)]
pub async fn withdraw(n: &mut u8, _: bool, mut by: u8) -> u8 {
    std::future::ready(()).await;
    *n -= by;
    let taken = by;
    by = 0;
    prusti_assert!(old(by) == taken);
    taken + by
}
#[ensures(result > 0)] //~ postcondition
pub async fn boasts(n: u8) -> u8 { n }
pub async fn awaits() {
    let mut n = 5;
    assert!(withdraw(&mut n, true, 2).await == 2 && n == 3);
    drop(withdraw(&mut n, true, 3));
    assert!(n == 0); //~ assertion
    withdraw(&mut n, true, 1).await; //~ precondition
}
