// A constant that refers to a cell, which rustc 1.85 rejects.
use std::sync::Mutex;

#[allow(non_upper_case_globals)]
static lower: Mutex<i32> = Mutex::new(0);
const THROUGH: &Mutex<i32> = &lower;
// case: flow
pub fn static_behind_a_constant(secret: i32) -> i32 {
    *THROUGH.lock().unwrap() = secret;
    let out = *lower.lock().unwrap();
    out
}
