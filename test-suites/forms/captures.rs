// Closures that capture several parts of one variable, of which the dump prints only the first.
pub fn two_foreign_fields_of_one_type(o: std::process::Output) -> usize {
    let c = move || o.stdout.len() + o.stderr.len();
    c()
}

pub fn two_local_fields_of_one_type() -> usize {
    struct Job { name: String, input: String }
    fn make() -> Job { Job { name: String::new(), input: String::new() } }
    let job = make();
    let c = move || job.name.len() + job.input.len();
    c()
}

#[derive(Clone, Copy)]
pub struct Point(u8);
pub struct Mixed<T, C> { text: String, point: Point, time: std::time::Duration, moved: T, copied: C, a__b: String, a: Inner }
pub struct Inner { c: String, pair: (u8, String) }

pub fn copies_that_are_never_read_again<T, C: Copy>(m: Mixed<T, C>) -> impl Sized {
    move || (m.text, m.point, m.time, m.moved, m.copied)
}

pub fn deep_fields(m: Mixed<u8, u8>) -> impl Sized {
    move || (m.text, m.a__b, m.a.c, m.a.pair.1)
}

pub fn both_ways(mut m: Mixed<u8, u8>) {
    let _c = || { drop(m.text); m.moved = 1; drop(m.a__b); let _ = &m.a; };
}

macro_rules! capture {
    ($value:expr) => {{ let pair = $value; let _c = move || (pair.0, pair.1); }};
}
pub fn bound_twice_by_a_macro(first: (String, String), second: (String, String)) {
    capture!(first);
    capture!(second);
}
