// Under `--prove panics`, each line with `//~ KIND` must get exactly those errors, and no other line any.
#![allow(unused, unconditional_panic, arithmetic_overflow)]
use std::cell::Cell;
use std::collections::HashMap;

pub struct Pos { x: i32, y: i32 }
pub struct Holder<'a> { target: &'a mut i32 }
pub struct Bump<'a>(&'a mut i32);
impl Drop for Bump<'_> { fn drop(&mut self) { *self.0 = 9 } }
pub enum Shape { Dot, Line(u8), Rect { w: u8, h: u8 } }
#[derive(Clone, Copy)]
pub enum Code { Low = -3, High = 200 }
pub struct Stack { items: Vec<u8>, count: u8 }

fn touch<T: ?Sized>(_: &mut T) {}
fn look<T: ?Sized>(_: &T) {}

pub mod numbers {
    pub fn add(a: u8, b: u8) -> u8 { a + b } //~ overflow
    pub fn add_guarded(a: u8, b: u8) -> u8 { if a < 100 && b <= 156 { a + b } else { 0 } }
    pub fn add_off_by_one(a: u8, b: u8) -> u8 { if a <= 100 && b <= 156 { a + b } else { 0 } } //~ overflow
    pub fn widened(a: u8, b: u8) -> u16 { a as u16 * u16::from(b) }
    pub fn divide(a: i32, b: i32) -> i32 { a / b } //~ division overflow
    pub fn divide_guarded(a: i32, b: i32) -> i32 { if b > 0 { a / b + a % b * 0 } else { 0 } }
    pub fn towards_zero() { let a = -7; assert!(a / 2 == -3 && a % 2 == -1); }
    pub fn negate(a: i128) -> i128 { -a } //~ overflow
    pub fn shift(a: u32, n: u32) -> u32 { a << n } //~ overflow
    pub fn shift_masked(a: u32, n: u32) -> u32 { a >> (n & 31) }
    pub fn truncated(a: i32) { if a == -1 { assert!(a as u8 == 255 && a as u8 as i8 == -1); } }
    pub fn truncated_wrongly(a: u32) { assert!(a as u8 as u32 == a); } //~ panic
    pub fn digit(c: char) -> u32 { match c { '0'..='9' => c as u32 - '0' as u32, _ => 0 } }
    pub fn signed_arm(a: i8) { match a { -1 => assert!(a < 0), _ => assert!(a != -1) } }
    pub fn limits(a: i64) -> i64 { if a < i64::MAX { a + 1 } else { a } }
    pub fn checked(a: u8, b: u8) -> Option<u8> { let sum = a.checked_add(b)?; Some(sum - a) }
    pub fn wrapping(a: u8) { assert!(a.wrapping_add(1) > a); } //~ panic
    pub fn saturating(a: u8, b: u8) -> u8 { a - a.saturating_sub(b) + (a.max(b) - a.min(b)) * 0 }
    pub fn through_references(a: &u8, b: &u8) -> u8 { a + b } //~ overflow
    pub fn absolute(a: i32) -> i32 { a.abs() } //~ overflow
    pub fn floats(a: f64) -> u8 { assert!(a == a); (a / 0.0) as u8 } //~ panic
    pub fn every_one(a: u8, b: u8) -> u8 {
        let sum = a + b; //~ overflow
        let rest = sum - b;
        rest / b //~ division
    }
}

pub mod data {
    use super::*;
    pub fn fields(mut p: Pos) { let y = p.y; p.x = 1; assert!(p.x == 1 && p.y == y); }
    pub fn boxed() { let mut b = Box::new((1, true)); b.0 += 1; assert!(b.0 == 2 && b.1); }
    pub fn area(s: &Shape) -> u16 { match *s { Shape::Dot => 0, Shape::Line(n) => n as u16, Shape::Rect { w, h } => w as u16 * h as u16 } }
    pub fn known_variant(n: u8) { let s = Shape::Line(n); match s { Shape::Line(m) => assert!(m == n), _ => unreachable!() } }
    pub fn unknown_variant(s: Shape) { if let Shape::Dot = s { unimplemented!() } } //~ panic
    pub fn discriminants(c: Code) { let n = c as i32; assert!(n == -3 || n == 200); }
    pub fn ordering(a: u8, b: u8) -> u8 { match a.cmp(&b) { std::cmp::Ordering::Less => b - a, _ => a - b } }
    pub fn unwrap(o: Option<u8>) -> u8 { o.unwrap() } //~ unwrap
    pub fn unwrap_guarded(o: Option<u8>) -> u8 { if o.is_some() { o.unwrap() } else { 0 } }
    pub fn expect(r: Result<u8, ()>) -> u8 { if r.is_ok() { return 0; } r.expect("no") } //~ unwrap
    pub fn taken(o: &mut Option<u8>) -> u8 { if o.is_none() { return 0; } o.take().unwrap(); o.unwrap() } //~ unwrap
    pub fn cells(c: &Cell<u8>) { c.set(1); look(c); assert!(c.get() == 1); } //~ panic
    pub fn equal(a: u8, b: u8) { if a == b { assert_eq!(a, b); } assert_ne!(a, b); } //~ assertion
    pub fn key(map: &HashMap<u8, u8>) -> u8 { map[&1] } //~ bounds
}

pub mod sequences {
    use super::*;
    pub fn index(s: &[u8], i: usize) -> u8 { s[i] } //~ bounds
    pub fn index_guarded(s: &[u8], i: usize) -> u8 { if i < s.len() { s[i] } else { 0 } }
    pub fn last(v: &Vec<u8>) -> u8 { if v.is_empty() { 0 } else { v[v.len() - 1] } }
    pub fn table(t: &[u8; 256], b: u8) -> u8 { t[b as usize] }
    pub fn generic<const N: usize>(t: [u8; N], i: usize) -> u8 { if i < N { t[i] } else { 0 } }
    pub fn elements() { let mut a = [1, 2, 3]; a[1] = 5; assert!(a[0] + a[1] + a[2] == 9); let [.., z] = a; assert!(z == 3); }
    pub fn literal() -> u8 { let mut v = vec![1, 2]; v.push(3); assert!(v[1] == 2); v[2] }
    pub fn popped(mut v: Vec<u8>) -> u8 { v.push(1); v.pop().unwrap(); v[0] } //~ bounds
    pub fn modulo(s: &[u8], n: usize) -> u8 { if s.is_empty() { 0 } else { s[n % s.len()] } }
    pub fn got(s: &[u8], i: usize) -> u8 { match s.get(i) { Some(_) => s[i], None => 0 } }
    pub fn tail(s: &[u8]) -> &[u8] { &s[1..] } //~ bounds
    pub fn halves(s: &[u8]) -> u8 { if s.len() < 4 { return 0; } let (a, b) = s.split_at(2); a[1] & b[1] & s[1..=2][1] }
    pub fn pattern(s: &[u8]) { if let [_, rest @ ..] = s { assert!(rest.len() + 1 == s.len()); } }
    pub fn text(s: &str) -> &str { if s.len() > 1 { &s[1..] } else { s } } //~ bounds
    pub fn after_ascii(s: &str) -> &str { if s.as_bytes().first() == Some(&b'=') { &s[1..] } else { s } }
    pub fn after_other(s: &str) -> &str { if s.as_bytes().first() == Some(&0xc3) { &s[1..] } else { s } } //~ bounds
    pub fn spare(v: &Vec<u8>) -> usize { v.capacity() - v.len() }
    pub fn one_more(v: &[Pos]) -> usize { v.len() + 1 }
    pub fn one_more_of_nothing(v: &[((), [u8; 0])]) -> usize { v.len() + 1 } //~ overflow
    pub fn length_survives(s: &mut [u8]) -> u8 { if s.is_empty() { return 0; } touch(s); s[0] }
    pub fn length_forgotten(v: &mut Vec<u8>) -> u8 { if v.is_empty() { return 0; } touch(v); v[0] } //~ bounds
}

pub mod borrows {
    use super::*;
    pub fn reaches_owner() { let mut x = 1; let r = &mut x; *r = 2; assert!(x == 2); }
    pub fn not_the_old_value() { let mut x = 1; let r = &mut x; *r = 2; assert!(x == 1); } //~ panic
    pub fn stored() { let mut x = 1; let h = Holder { target: &mut x }; *h.target = 7; assert!(x == 7); }
    pub fn stored_not_old() { let mut x = 1; let h = (&mut x,); *h.0 = 7; assert!(x == 1); } //~ panic
    pub fn either(c: bool) { let (mut a, mut b) = (0, 0); let r = if c { &mut a } else { &mut b }; *r = 1; assert!(a + b == 1); }
    pub fn swapped() { let (mut a, mut b) = (0, 0); let (mut r, mut s) = (&mut a, &mut b); std::mem::swap(&mut r, &mut s); *r = 1; assert!(a == 0 && b == 1); }
    pub fn redirected() { let (mut a, mut b) = (0, 0); let mut h = Holder { target: &mut a }; *h.target = 1; h.target = &mut b; *h.target = 2; assert!(a == 1 && b == 2); }
    pub fn in_option(mut o: Option<u8>) { if let Some(n) = o.as_mut() { *n = 3; } assert!(o.unwrap_or(3) == 3); }
    pub fn callee_keeps_the_rest(mut p: Pos) { p.x = 1; p.y = 2; touch(&mut p.x); look(&p); assert!(p.y == 2); }
    pub fn callee_changes(mut p: Pos) { p.x = 1; touch(&mut p.x); assert!(p.x == 1); } //~ panic
    pub fn closure_changes() { let mut x = 1; let mut f = || x = 2; f(); assert!(x == 1); } //~ panic
    pub fn destructor_writes() { let mut x = 1; { let b = Bump(&mut x); *b.0 = 2; } assert!(x == 2); } //~ panic
    pub fn moved_away() { let mut x = 1; let pair = (&mut x, 0); let r = pair.0; look(&pair.1); *r = 2; assert!(x == 1); } //~ panic
    pub fn two_phase(v: &mut Vec<usize>) { v.clear(); v.push(v.len()); assert!(v[0] == 0); }
    pub fn two_phase_is_not_vacuous(v: &mut Vec<usize>) { v.push(v.len()); panic!() } //~ panic
    pub fn raw_in_closure() { let mut x = 1; let p = &raw mut x; x = 1; Some(0).map(|_| unsafe { *p = 2 }); assert!(x == 1); } //~ panic
    pub fn shared(v: std::rc::Rc<Vec<u8>>) -> u8 { if v.is_empty() { 0 } else { v[0] } }
    pub fn guarded(v: &std::cell::RefCell<Vec<u8>>) { let mut g = v.borrow_mut(); while !g.is_empty() { g.pop().unwrap(); } }
    pub fn guarded_twice(v: &std::cell::RefCell<Vec<u8>>) { if !v.borrow().is_empty() { look(v); v.borrow()[0]; } } //~ bounds
    pub fn raw() { let mut x = 1; let p = &raw mut x; x = 1; unsafe { *p = 2 }; assert!(x == 1); } //~ panic
}

pub mod loops {
    use super::*;
    pub fn read(v: &Vec<u8>) -> u8 { let mut bits = 0; for i in 0..v.len() { bits |= v[i]; } bits }
    pub fn write(v: &mut Vec<u8>) { for i in 0..v.len() { v[i] = 0; } }
    pub fn one_too_far(v: &[u8]) { for i in 0..=v.len() { look(&v[i]); } } //~ bounds
    pub fn neighbours(s: &mut [u8]) { for i in (1..s.len()).rev() { s.swap(i - 1, i); s[i] = s[i - 1]; } }
    pub fn shrinking(v: &mut Vec<u8>) { for i in 0..v.len() { look(&v[i]); v.pop(); } } //~ bounds
    pub fn grid(n: usize, m: usize) { let mut g = vec![vec![0; m]; n]; for i in 0..n { for j in 0..m { g[i][j] = 1; } } }
    pub fn enumerated(a: &[u8], b: &mut [u8]) { if a.len() <= b.len() { for (i, x) in a.iter().enumerate() { b[i] = *x; } } }
    pub fn counted(s: &[u8]) { let mut i = 0; while i < s.len() { look(&s[i]); i += 1; } }
    pub fn sum(s: &[u32]) -> u32 { let mut total = 0; for x in s { total += x; } total } //~ overflow
    pub fn keeps_the_rest(s: &mut Stack) { s.count = 1; while s.items.pop().is_some() {} assert!(s.count == 1); }
    pub fn forgets(n: u8) { let mut x = 0; for _ in 0..n { assert!(x == 0); x = 1; } } //~ panic
    pub fn forgets_through_borrow(n: u8) { let mut x = 0; let r = &mut x; for _ in 0..n { *r = 1; } assert!(x == 0); } //~ panic
    pub fn forgets_in_inner(n: u8) { let mut p = Pos { x: 0, y: 0 }; for _ in 0..n { assert!(p.x == 0); for _ in 0..n { let r = &mut p; r.x = 1; } } } //~ panic
    pub fn counts(s: &str) -> usize { let mut n = 0; for line in s.lines() { if line.is_empty() { n += 1; } } s.len() - n }
    pub fn counts_narrowly(s: &[u8]) -> u8 { let mut n = 0; for _ in s { n += 1; } n } //~ overflow
    pub fn downwards(s: &[u8]) { let mut i = s.len(); while i > 0 { i -= 1; look(&s[i]); } }
    pub fn down_and_up(s: &[u8]) { let mut i = s.len(); while i > 0 { look(&s[i - 1]); i = if i == 1 { 9 } else { i - 1 }; } } //~ bounds
    pub fn bisects(s: &[u8]) { let (mut lo, mut hi) = (0, s.len()); while lo < hi { let mid = lo + (hi - lo) / 2; if s[mid] < 7 { lo = mid + 1 } else { hi = mid } } }
    pub fn skips(s: &[u8]) -> &[u8] { let mut i = 0; while i < s.len() && s[i] == 0 { i += 1; } &s[i..] }
    pub fn skips_too_far(s: &[u8]) -> &[u8] { let mut i = 0; while i < s.len() { i += 2; } &s[i..] } //~ bounds
    pub fn compacts(s: &mut [u8]) { let mut k = 0; for i in 0..s.len() { if s[i] != 0 { s[k] = s[i]; k += 1; } } }
    pub fn grows(s: &mut Stack) { s.items.push(0); for _ in 0..s.count { s.items.push(s.items[0]); } }
    pub fn numbers(items: impl Iterator<Item = u8>) { for (i, _) in items.enumerate() { look(&(i + 1)); } }
    pub fn after(mut n: u8) { while n > 3 { n -= 2; } assert!(n <= 3); }
}

pub mod constants {
    pub struct Ring<T>(T);
    impl<T> Ring<T> {
        const SIZE: usize = 4;
        pub fn slot(i: usize) -> usize { const STEP: usize = 2; i % Self::SIZE / STEP }
    }
    pub struct Void<T>(T);
    impl Void<u8> {
        const SIZE: usize = 1;
        pub fn slot(i: usize) -> usize { i % Void::<u16>::SIZE } //~ division
    }
    impl Void<u16> { const SIZE: usize = 0; }
    const DIGITS: &[u8] = b"012345";
    const COUNT: usize = DIGITS.len() * size_of::<u8>();
    static NAMES: &[&str] = &["a", "b"];
    pub fn in_range(n: usize) -> u8 { if (1..=5).contains(&n) { DIGITS[n] } else { DIGITS[n % COUNT] } }
    pub fn past_range(n: usize) -> u8 { if (1..=6).contains(&n) { DIGITS[n] } else { 0 } } //~ bounds
    pub fn of_static(n: usize) -> &'static str { NAMES[n % NAMES.len()] }
    pub fn namesakes() { let a = { static S: u8 = 1; S }; let b = { static S: u8 = 2; S }; assert!(a == b); } //~ panic
    pub fn changing() { static mut N: u8 = 0; unsafe { let before = N; N = 1; assert!(N == before); } } //~ panic
}
