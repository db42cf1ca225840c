// Does the result of `secret()` reach an argument of `sink()`? It does in each `leak_*` function, and in no `safe_*` one.
#![allow(unused)]
use std::future::Future;
fn secret() -> i32 { std::env::args().nth(1).unwrap().parse().unwrap() }
fn sink(n: i32) { print!(" {n}"); }

fn leak_direct() { let s = secret(); sink(s + 1); }

fn report(n: i32) { sink(n); }
fn leak_sink_in_callee() { report(secret()); }

fn load() -> i32 { secret() }
fn leak_source_in_callee() { sink(load()); }

fn leak_both_in_callees() { report(load()); }

fn leak_sink_in_closure() { let s = secret(); (0..1).for_each(|_| sink(s)); }

fn leak_sink_as_value() { [secret()].into_iter().for_each(sink); }

struct Console;
trait Output { fn emit(&self, n: i32); }
impl Output for Console { fn emit(&self, n: i32) { sink(n); } }
fn leak_trait_method() { Console.emit(secret()); }
fn leak_dyn() { let out: &dyn Output = &Console; out.emit(secret()); }

async fn send(n: i32) { sink(n); }
fn leak_async() { block_on(async { send(secret()).await }); }

fn leak_in_thread() { let s = secret(); std::thread::spawn(move || sink(s)).join().unwrap(); }

fn safe_other_value() { let _s = secret(); sink(3); }

fn report_first(a: i32, _b: i32) { sink(a); }
fn safe_other_argument() { report_first(3, secret()); }

struct User { id: i32, pin: i32 }
fn report_id(user: &User) { sink(user.id); }
fn safe_other_field() { report_id(&User { id: 3, pin: secret() }); }

fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = std::pin::pin!(future);
    let mut cx = std::task::Context::from_waker(std::task::Waker::noop());
    loop { if let std::task::Poll::Ready(v) = future.as_mut().poll(&mut cx) { return v; } }
}
macro_rules! each { ($($f:ident)*) => { $(print!(stringify!($f)); $f(); println!();)* } }
fn main() {
    each!(leak_direct leak_sink_in_callee leak_source_in_callee leak_both_in_callees leak_sink_in_closure leak_sink_as_value
        leak_trait_method leak_dyn leak_async leak_in_thread safe_other_value safe_other_argument safe_other_field);
}
