// Every way to borrow mutably for a call. The test takes from THIR which borrows are two-phase.
use std::fmt::Write;
use std::ops::{AddAssign, DerefMut, IndexMut};

pub struct Sum(pub i32);
impl AddAssign<i32> for Sum {
    fn add_assign(&mut self, n: i32) { self.0 += n }
}
impl<'a> std::ops::Add<&'a mut i32> for Sum {
    type Output = ();
    fn add(self, _: &'a mut i32) {}
}
pub struct Held<'a>(pub &'a mut i32, pub i32);
fn any<T>(_: T, _: i32) {}
fn second<T>(_: i32, _: T) {}
fn one(_: &mut i32, _: i32) {}
fn slice(_: &mut [i32]) {}

pub fn operators(mut sum: Sum, mut x: i32) { sum += sum.0; sum.add_assign(1); sum + &mut x; }
pub fn sugar(mut v: Vec<i32>, mut f: impl FnMut(i32)) { v[0] = 1; v.swap(0, 1); f(1); (*v)[0] = 2; }
pub fn named(mut v: Vec<i32>) { *v.index_mut(0) = 1; v.deref_mut()[0] = 2; DerefMut::deref_mut(&mut v); }
pub fn arguments(r: &mut i32) { one(r, *r); any(&mut *r, 1); one(&mut *r, 2); second(1, &mut *r); any::<&mut i32>(r, *r); }
pub fn written(mut x: i32) { any(&mut x, 1); any((&mut x), 1); second(1, &mut x); one(&mut x, 1); one({ &mut x }, 1); }
pub fn constructors(r: &mut i32) { Held(r, *r); Held { 0: r, 1: 2 }; Some(&mut *r); let _: Option<&mut i32> = Some(r); }
pub fn closures(r: &mut i32) { let f = |_: &mut i32, _: i32| {}; f(r, *r); let mut g = || *r = 1; g(); }
pub fn pointers(f: fn(&mut i32, i32), r: &mut i32, mut x: i32) { f(r, *r); f(&mut x, 1); }
pub fn literals(r: &mut i32) { let _t: (&mut i32, i32) = (r, 1); let _a: [&mut i32; 1] = [r]; any((&mut *r, 1), 1); }
pub fn unsizing(mut a: [i32; 2], r: &mut [i32; 2]) { a.sort(); r.sort(); slice(&mut a); slice(r); any(r as &mut [i32], 1); }
pub fn coercions(mut v: Vec<i32>, mut b: Box<i32>) { slice(&mut v); one(&mut b, 1); any(&mut *b, 1); any(&mut *v, 1); }
pub fn branches(c: bool, a: &mut i32, b: &mut i32) { one(if c { a } else { b }, 1); any(if c { &mut *a } else { &mut *b }, 1); }
pub fn each(mut v: Vec<i32>) { for x in &mut v { *x = 1 } for _ in v.iter_mut() {} }
pub fn macros(f: &mut std::fmt::Formatter, mut s: String) { let _ = write!(f, "a"); let _ = write!(&mut s, "b"); let _ = write!(s, "c"); }
pub fn nested(mut all: Vec<&mut i32>, r: &'static mut i32) { all.push(r); all.pop(); let _ = all.len(); }
pub fn raw(p: *mut Vec<i32>, mut x: i32) { unsafe { (*p).push(1) }; any(&mut x as *mut i32, 1); }
pub fn diverging(mut v: Vec<usize>) { v.push({ let _ = v.len(); return }) }
pub async fn awaiting(mut v: Vec<i32>, f: impl std::future::Future<Output = i32>) { v.push(f.await); }
macro_rules! pass { ($x:expr) => { any(&mut $x, 1) }; }
macro_rules! call { ($v:expr) => { $v.clear() }; }
pub fn own_macros(mut x: i32, mut all: Vec<&mut i32>) { pass!(x); call!(all); }
