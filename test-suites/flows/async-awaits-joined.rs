// The hidden task context must not link the awaits of a body: `out` does not depend on `other`.
async fn echo(value: i32) -> i32 { value }
async fn both(seed: i32, other: i32) -> i32 {
    let _noise = echo(other).await;
    let out = echo(seed).await;
    out // [a]
}
pub async fn pattern((left, right): (String, u8)) -> u8 {
    drop(left); // [b]
    right
}
fn finish<F: std::future::Future>(job: F) -> F::Output {
    let mut cx = std::task::Context::from_waker(std::task::Waker::noop());
    let std::task::Poll::Ready(value) = std::pin::pin!(job).poll(&mut cx) else { panic!() };
    value
}
fn main() {
    println!("{} {}", finish(both(7, 1)), finish(both(7, 2)));
}
