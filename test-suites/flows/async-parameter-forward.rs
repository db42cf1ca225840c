// The parameters of an `async fn` connect to its body, as those of its plain twin do.
fn plain(seed: i32) -> i32 { // [a]
    let out = seed * 2;
    out
}
async fn deferred(seed: i32) -> i32 { // [b]
    let out = seed * 2;
    out
}
fn finish<F: std::future::Future>(job: F) -> F::Output {
    let mut cx = std::task::Context::from_waker(std::task::Waker::noop());
    let std::task::Poll::Ready(value) = std::pin::pin!(job).poll(&mut cx) else { panic!() };
    value
}
fn main() {
    println!("{} {}", plain(7), finish(deferred(7)));
}
