#![allow(unused)]
// A call follows `'a: 'b`, however the function is reached.
fn mark() {}
fn eat<T>(_: T) {}
fn shorten<'a: 'b, 'b>(x: &'a mut u8) -> &'b mut u8 { x }
fn shortener<'a: 'b, 'b>() -> impl Fn(&'a mut u8) -> &'b mut u8 { |x| x }

pub fn through_a_generic<'a: 'b, 'b, F: Fn(&'a mut u8) -> &'b mut u8>(f: F, x: &'a mut u8) {
    let got = f(x);
    mark(); //> remote(x) => got↓
    *got = 9;
}

pub fn into_the_second_of_two_results<'a: 'b, 'b, F: Fn(&'a u8) -> (&'a u8, &'b u8)>(f: F, x: &'a u8) {
    let (_, got) = f(x);
    mark(); //> remote(x) => got↓
    eat(got);
}

pub fn by_an_implied_bound<'a, 'b, F: Fn(&'a u8) -> &'b u8>(f: F, x: &'a u8, _: &'b &'a ()) {
    let got = f(x);
    mark(); //> remote(x) => got↓
    eat(got);
}

pub fn not_without_a_bound<'a, 'b, F: Fn(&'a u8) -> &'b u8>(f: F, x: &'a u8) {
    let got = f(x);
    mark(); //~ remote(x) => got↓
    eat(got);
}

pub fn through_a_pointer<'a: 'b, 'b>(f: fn(&'a mut u8) -> &'b mut u8, x: &'a mut u8) {
    let got = f(x);
    mark(); //> remote(x) => got↓
    *got = 9;
}

pub fn through_a_trait_object<'a: 'b, 'b>(f: &dyn Fn(&'a mut u8) -> &'b mut u8, x: &'a mut u8) {
    let got = f(x);
    mark(); //> remote(x) => got↓
    *got = 9;
}

pub fn through_a_variable(mut n: u8) {
    let f = shorten;
    let got = f(&mut n);
    mark(); //> n => got↓
    *got = 9;
}

pub fn through_a_trait_method_in_a_variable(mut n: u8) {
    let f = Into::into;
    let got: &mut u8 = f(&mut n);
    mark(); //> n => got↓
    *got = 9;
}

pub fn through_an_opaque_type(mut n: u8) {
    let f = shortener();
    let got = f(&mut n);
    mark(); //> n => got↓
    *got = 9;
}

pub fn a_call_links_each_operand_to_its_own_lifetime(a: u8, b: u8) {
    fn pair<'a, 'b>(x: &'a u8, y: &'b u8) -> (&'a u8, &'b u8) { (x, y) }
    let (first, second) = pair(&a, &b);
    mark();
    //> b => second↓
    //~ a => second↓
    //~ b => first↓
    eat((first, second));
}
