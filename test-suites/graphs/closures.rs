#![allow(unused)]
fn mark() {}
fn eat<T>(_: T) {}

pub fn a_closure_is_a_struct_of_captures(mut a: u8, b: u8, s: String) {
    let run = || {
        let r = &mut a;
        mark(); //? a=N b=R s=E
        //+ mutable borrow: a -> r↓
        *r = b;
        eat(s);
    };
    mark(); //? a=N b=R s=W
    //> a => run↓
    //> b => run↓
    run();
    mark(); //? a=E b=E
}

async fn pause() {}

pub async fn a_loan_lives_across_a_yield(mut x: u8) {
    let r = &mut x;
    pause().await;
    mark(); //? x=N
    //+ mutable borrow: x -> r↓
    *r = 1;
    mark(); //? x=E
}

pub fn a_coroutine_holds_its_captures(mut x: u8) {
    let future = async { x += 1 };
    mark(); //? x=N
    //> x => future↓
    eat(future);
    mark(); //? x=E
}

pub async fn an_async_closure_lends_to_its_future(mut x: u8) {
    let mut bump = async || x += 1;
    let future = bump();
    mark(); //? x=N bump=N
    //> bump => future↓
    //> x => future↓
    future.await;
    mark(); //? x=E
}

pub struct Parts { first: String, second: String, third: String }

pub fn a_closure_takes_several_fields_of_a_mutable_binding(mut parts: Parts) {
    let run = || eat((parts.first, parts.second));
    mark(); //? parts.first=W parts.second=W parts.third=E
    run();
}

pub fn a_closure_passes_on_what_it_is_given(mut pair: (u8, u8)) {
    let first = Some(&mut pair).map(|it| &mut it.0);
    mark(); //? pair=N
    //> pair => first↓
    eat(first);
    mark(); //? pair=E
}

pub fn a_closure_that_returns_its_capture_does_not(mut pair: (u8, u8), other: &u8) {
    let picked = Some(&mut pair).map(|_| other);
    mark(); //? pair=E
    //~ pair => picked↓
    //> remote(other) => picked↓
    eat(picked);
}
