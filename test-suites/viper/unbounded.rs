// Contracts under `--assume-no-overflow`. The marks are as in contracts/basics.rs.
use prusti_contracts::*;

#[ensures(result == a - b)]
pub fn difference(a: u32, b: u32) -> u32 { a - b } //~ postcondition
#[pure]
#[trusted]
pub fn weight(i: u32) -> u8 { 1 }
#[requires(forall(|i: u32| weight(i) > 0))]
pub fn neighbours(n: u32) {
    assert!(weight(n + 1) > 0);
    weight(n - 1); //~ precondition
}

#[pure]
pub fn depth(n: i32) -> i32 { if n == 0 { 0 } else { 1 + depth(n - 1) } }
#[pure]
#[ensures(false)]
pub fn climbs(n: i32) -> i32 { climbs(n + 1) } //~ termination
