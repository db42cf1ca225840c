// The build of the specifications enables these features too, and rustc refuses to hear of one twice.
#![feature(stmt_expr_attributes, allocator_api)]
use prusti_contracts::*;

#[ensures(result > 1)] //~ postcondition
#[ensures(result > 0)]
pub fn one() -> u8 { 1 }
