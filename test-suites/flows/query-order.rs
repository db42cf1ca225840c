// In `late_part`, `copy.0` holds the secret whichever query comes first. In `handler`, only `name` reaches `sink`.
#![allow(unused)]
fn secret() -> i32 { 1 }
fn sink(_n: i32) {}
pub fn late_part() {
    let pair = (secret(), 0);
    let copy = pair;
    let end = 0;
}
pub async fn handler(name: i32, password: i32) {
    let kept = password;
    sink(name);
}
