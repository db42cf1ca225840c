// Each function of `cases` and `undumped` has a twin that rustc rejects: `either!([accepted] [rejected])`.
#[cfg(not(rejected))]
macro_rules! either { ([$($accepted:tt)*] [$($rejected:tt)*]) => { $($accepted)* }; }
#[cfg(rejected)]
macro_rules! either { ([$($accepted:tt)*] [$($rejected:tt)*]) => { $($rejected)* }; }
/// Two statements, which the rejected twin has the other way round.
macro_rules! ordered { ($first:expr, $second:expr) => { either!([$first; $second;] [$second; $first;]); }; }

pub struct Own(Box<u8>);
pub struct Two { a: Own, b: Own }
pub struct Pos { x: u8, y: u8 }
pub struct Holder<'a> { r: &'a mut u8 }
pub struct View<'a> { r: &'a u8 }
pub struct Guard<'a>(&'a mut u8);
impl Drop for Guard<'_> { fn drop(&mut self) {} }
pub struct Closing { own: Own, n: u8 }
impl Drop for Closing { fn drop(&mut self) {} }
pub struct Node { value: u8, next: Option<Box<Node>> }
pub enum Choice { Left(Own), Right(u8) }
pub union Bits { a: u8, b: i8 }

fn own() -> Own { Own(Box::new(0)) }
fn eat<T>(_: T) {}
fn see<T: ?Sized>(_: &T) {}
fn both(_: &mut u8, _: &mut u8) {}
fn mixed(_: &mut u8, _: &u8) {}
fn x_of(p: &mut Pos) -> &mut u8 { &mut p.x }
fn peek(p: &Pos) -> &u8 { &p.x }
fn frozen(p: &mut Pos) -> &u8 { &p.x }
fn pick<'a>(a: &'a mut u8, _: &'a mut u8) -> &'a mut u8 { a }
fn left<'a>(a: &'a mut u8, _: &mut u8) -> &'a mut u8 { a }
fn store<'a>(slot: &mut &'a u8, r: &'a u8) { *slot = r }
fn owned<T: 'static>(_: T) {}
fn forever(_: &'static u8) {}

pub mod cases {
    use super::*;

    // Moves and initialisation
    pub fn moved_twice(a: Own, b: Own) { eat(a); eat(either!([b] [a])); }
    pub fn borrowed_after_move(a: Own) { ordered!(see(&a), eat(a)); }
    pub fn field_moved_twice(t: Two) { eat(t.a); eat(either!([t.b] [t.a])); }
    pub fn whole_after_field(mut t: Two) { eat(t.a); either!([t.a = own();] []); eat(t); }
    pub fn field_after_whole(t: Two) { ordered!(see(&t.a), eat(t)); }
    pub fn moved_on_one_path(a: Own, c: bool) { if c { eat(a); either!([return;] []); } see(&a); }
    pub fn moved_in_loop(mut a: Own, n: u8) { for _ in 0..n { eat(a); either!([a = own();] []); } }
    pub fn moved_before_continue(mut a: Own, c: bool) { loop { eat(a); if c { either!([break;] [continue;]); } a = own(); } }
    pub fn moved_by_pattern(o: Option<Own>) { if let Some(it) = either!([&o] [o]) { eat(it); } eat(o); }
    pub fn moved_by_match(c: Choice) { match either!([&c] [c]) { Choice::Left(it) => eat(it), Choice::Right(_) => {} } eat(c); }
    pub fn moved_into_closure(a: Own) { let f = either!([|| see(&a)] [move || see(&a)]); f(); eat(a); }
    pub fn once_called_twice(a: Own) { let f = move || eat(a); f(); either!([] [f();]); }
    pub fn moved_into_tuple(a: Own, b: Own) { eat((a, either!([b] [a]))); }
    pub fn moved_out_of_box(b: Box<Own>) { ordered!(see(&b), eat(*b)); }
    pub fn written_after_free(mut b: Box<u8>) { ordered!(*b = 1, eat(b)); }
    pub fn field_written_after_move(mut t: Two) { ordered!(t.a = own(), eat(t)); }
    pub fn element_moved_twice(row: [Own; 2]) { let [a, _] = row; either!([let [_, b] = row; eat(b);] [let [b, _] = row; eat(b);]); eat(a); }
    pub fn reference_moved(r: &mut u8) { let s = either!([&mut *r] [r]); *s = 1; *r = 2; }
    pub fn generic_moved<T: Clone>(t: T) -> (T, T) { (either!([t.clone()] [t]), t) }
    pub fn updated_from_moved(t: Two) { ordered!(see(&t.b), eat(Two { a: own(), ..t })); }
    pub fn read_before_init() -> u8 { let x: u8; either!([x = 1;] []); x }
    pub fn init_on_one_path(c: bool) -> u8 { let x: u8; if c { x = 1; } else { either!([x = 2;] []); } x }
    pub fn init_in_loop(c: bool) -> u8 { let mut x: u8; either!([x = 0;] []); while c { x = 1; } x }
    pub fn field_before_init() { let mut p: Pos; either!([p = Pos { x: 0, y: 0 };] []); p.x = 1; }
    pub fn borrowed_before_init() { let x: u8; ordered!(x = 1, see(&x)); }
    pub fn written_through_uninit(x: &mut u8) { let r: &mut u8; ordered!(r = x, *r = 1); }

    // Moves and writes behind references
    pub fn moved_from_shared(t: &Two) { eat(either!([&t.a] [t.a])); }
    pub fn moved_from_mutable(t: &mut Two) { eat(either!([&mut t.a] [t.a])); }
    pub fn moved_and_put_back(a: &mut Own) { either!([] [eat(*a);]); *a = own(); }
    pub fn moved_from_slice(s: &[Own]) { eat(either!([&s[0]] [s[0]])); }
    pub fn moved_by_index(row: [Own; 2], i: usize) { eat(either!([&row[i]] [row[i]])); }
    pub fn moved_from_vec(v: Vec<Own>) { eat(either!([&v[0]] [v[0]])); }
    pub fn moved_from_destructor(c: Closing) { eat(either!([c.n] [c.own])); }
    pub fn moved_from_borrowed_variant(o: &Option<Own>) { if let Some(it) = either!([o] [*o]) { eat(it); } }
    pub fn moved_from_capture(a: Own) { fn many(_: impl Fn()) {} many(move || eat(either!([&a] [a]))); }
    pub fn moved_from_static() { static NAME: String = String::new(); eat(either!([&NAME] [NAME])); }
    pub fn written_through_shared(r: either!([&mut u8] [&u8])) { *r = 1; }
    pub fn field_written_through_shared(p: either!([&mut Pos] [&Pos])) { p.x = 1; }
    pub fn lent_through_shared(p: either!([&mut Pos] [&Pos])) { eat(&mut p.x); }
    pub fn mutable_behind_shared(r: either!([&mut &mut u8] [&&mut u8])) { **r = 1; }
    pub fn shared_behind_mutable(r: either!([&mut &mut u8] [&mut &u8])) { **r = 1; }
    pub fn holder_behind_shared(h: either!([&mut Holder] [&Holder])) { *h.r = 1; }
    pub fn written_through_local_shared(mut x: u8) { let r = either!([&mut x] [&x]); *r = 1; }
    pub fn written_in_fn_closure(mut x: u8) { fn many(_: either!([impl FnMut()] [impl Fn()])) {} many(|| x = 1); }
    pub fn written_through_rc(mut r: either!([Box<u8>] [std::rc::Rc<u8>])) { *r = 1; }

    // Accesses while borrowed
    pub fn two_mutable(mut x: u8) { let a = &mut x; ordered!(*a = 1, eat(&mut x)); }
    pub fn written_while_mutable(mut x: u8) { let r = &mut x; ordered!(*r = 1, x = 2); }
    pub fn read_while_mutable(mut x: u8) { let r = &mut x; ordered!(*r = 1, eat(x)); }
    pub fn shared_while_mutable(mut x: u8) { let r = &mut x; ordered!(*r = 1, see(&x)); }
    pub fn written_while_shared(mut x: u8) { let r = &x; ordered!(eat(*r), x = 2); }
    pub fn mutable_while_shared(mut x: u8) { let r = &x; ordered!(see(r), eat(&mut x)); }
    pub fn moved_while_shared(a: Own) { let r = &a; ordered!(see(r), eat(a)); }
    pub fn moved_while_mutable(mut t: Two) { let r = &mut t.a; ordered!(see(r), eat(t)); }
    pub fn same_argument_twice(mut p: Pos) { both(&mut p.x, either!([&mut p.y] [&mut p.x])); }
    pub fn mutable_and_shared_argument(mut p: Pos) { mixed(&mut p.x, either!([&p.y] [&p.x])); }
    pub fn whole_while_field(mut p: Pos) { let r = &mut p.x; ordered!(*r = 1, see(&p)); }
    pub fn field_while_whole(mut p: Pos) { let r = &mut p; ordered!(r.x = 1, p.y = 2); }
    pub fn overwritten_while_field(mut p: Pos) { let r = &p.x; ordered!(see(r), p = Pos { x: 0, y: 0 }); }
    pub fn parent_while_reborrowed(r: &mut u8) { let s = &mut *r; ordered!(*s = 1, *r = 2); }
    pub fn parent_moved_while_reborrowed(r: &mut u8) { let s = &*r; ordered!(see(s), eat(r)); }
    pub fn owner_while_reborrowed(mut x: u8) { let r = &mut x; let s = &mut *r; ordered!(*s = 1, x = 2); }
    pub fn copy_of_shared_lives(mut x: u8) { let r = &x; let s = r; see(r); ordered!(see(s), x = 2); }
    pub fn box_freed_while_borrowed(mut b: Box<u8>) { let r = &*b; ordered!(see(r), b = Box::new(1)); }
    pub fn variant_changed(mut o: Option<u8>) { if let Some(r) = &mut o { ordered!(*r = 1, o = None); } }
    pub fn matched_while_mutable(mut o: Option<u8>) { let r = &mut o; ordered!(eat(r), if let None = o {}); }
    pub fn changed_in_guard(mut o: Option<u8>, mut n: u8) { match o { Some(_) if { either!([n = 1;] [o = None;]); true } => {} _ => {} } }
    pub fn two_indices(mut row: [u8; 2], i: usize) { let r = &mut row[0]; ordered!(*r = 1, row[i] = 2); }
    pub fn overlapping_patterns(s: &mut [u8; 3]) { let [a, ..] = s; either!([let [_, b @ ..] = s; see(b);] [let [b @ .., _] = s; see(b);]); *a = 1; }
    pub fn union_fields(mut u: Bits) { let r = unsafe { &mut u.a }; ordered!(*r = 1, u.b = 2); }
    pub fn either_of_two(mut p: Pos, c: bool) { let r = if c { &mut p.x } else { &mut p.y }; ordered!(*r = 1, p.y = 2); }
    pub fn redirected(mut p: Pos, c: bool) { let mut r = &mut p.x; if c { r = &mut p.y; } ordered!(*r = 1, p.x = 2); }
    pub fn two_phase_written(mut v: Vec<usize>) { v.push({ either!([] [v.clear();]); v.len() }); }
    pub fn pushed_while_iterated(mut v: Vec<u8>, mut w: Vec<u8>) { for x in &v { either!([&mut w] [&mut v]).push(*x); } }
    pub fn pushed_while_element(mut v: Vec<u8>) { let r = &v[0]; ordered!(see(r), v.push(1)); }

    // Borrows in values, calls, closures and loops
    pub fn stored_in_tuple(mut x: u8) { let t = (&mut x, 0); ordered!(*t.0 = 1, x = 2); }
    pub fn stored_in_struct(mut x: u8) { let h = Holder { r: &mut x }; ordered!(eat(h), x = 2); }
    pub fn stored_shared(mut x: u8) { let v = View { r: &x }; ordered!(see(v.r), x = 2); }
    pub fn stored_in_option(mut x: u8) { let o = Some(&mut x); ordered!(eat(o), eat(x)); }
    pub fn stored_in_box(mut x: u8) { let b = Box::new(&mut x); ordered!(eat(b), x = 2); }
    pub fn stored_in_vec(mut x: u8) { let mut v = Vec::new(); v.push(&x); ordered!(see(&v), x = 2); }
    pub fn stored_by_callee(mut x: u8) { let mut r = &0; store(&mut r, &x); ordered!(see(r), x = 2); }
    pub fn stored_through_reference(mut x: u8) { let mut r = &0; let slot = &mut r; *slot = &x; ordered!(see(r), x = 2); }
    pub fn stored_in_cell(mut x: u8) { let c = std::cell::Cell::new(&0); c.set(&x); ordered!(see(c.get()), x = 2); }
    pub fn stored_in_dyn(mut x: u8) { let d: &dyn Send = &x; ordered!(see(d), x = 2); }
    pub fn kept_by_destructor(mut x: u8) { let g = Guard(&mut x); either!([eat(g);] []); x = 2; }
    pub fn result_of_call(mut p: Pos) { let r = x_of(&mut p); ordered!(*r = 1, p.y = 2); }
    pub fn shared_result_of_call(mut p: Pos) { let r = peek(&p); ordered!(see(r), p.y = 2); }
    pub fn frozen_result(mut p: Pos) { let r = frozen(&mut p); ordered!(see(r), eat(p.y)); }
    pub fn second_lender(mut x: u8, mut y: u8) { let r = either!([left] [pick])(&mut x, &mut y); y = 1; *r = 2; }
    pub fn chained_calls(mut p: Pos, mut z: u8) { let r = pick(x_of(&mut p), &mut z); ordered!(*r = 1, p.x = 2); }
    pub fn through_pointer_call(mut p: Pos, f: fn(&mut Pos) -> &mut u8) { let r = f(&mut p); ordered!(*r = 1, p.x = 2); }
    pub fn through_map(mut p: Pos) { let o = Some(&mut p).map(x_of); ordered!(eat(o), p.x = 2); }
    pub fn captured_mutably(mut x: u8) { let mut f = || x = 1; ordered!(f(), eat(x)); }
    pub fn captured_shared(mut x: u8) { let f = || see(&x); ordered!(f(), x = 2); }
    pub fn captured_by_future(mut x: u8) { let f = async { see(&x) }; ordered!(eat(f), x = 2); }
    pub fn pushed_in_loop(mut x: u8, n: u8) { let mut v = Vec::new(); for _ in 0..n { v.push(either!([&x] [&mut x])); } }
    pub fn used_in_next_iteration(mut x: u8, n: u8) { let mut r = &0; for _ in 0..n { ordered!(see(r), x = 1); r = &x; } }
    pub fn written_in_loop(mut p: Pos, n: u8) { let r = &mut p.x; for _ in 0..n { *either!([&mut p.y] [&mut p.x]) = 1; } *r = 2; }
    pub fn list_while_cursor(list: &mut Node) { let mut at = &mut *list; while let Some(next) = &mut at.next { at = next; } ordered!(at.value = 1, list.value = 2); }

    // Borrows that outlive their owner
    pub fn outlives_block() { let r; { let x = 0u8; r = &x; either!([see(r);] []); } either!([] [see(r);]); }
    pub fn outlives_temporary() { let r = peek(either!([&Pos { x: 0, y: 0 }] [&Pos { x: *own().0, y: 0 }])); see(r); }
    pub fn outlives_iteration(n: u8) { let mut r = &0; for i in 0..n { either!([] [see(r);]); r = &i; see(r); } }
    pub fn dropped_after_owner() { let g; let mut x = 0; g = Guard(&mut x); either!([eat(g); loop {}] []); }
    pub fn returns_local(r: &u8) -> &u8 { let x = 0; either!([r] [&x]) }
    pub fn returns_local_mutably(r: &mut u8) -> &mut u8 { let mut x = 0; pick(r, either!([Box::leak(Box::new(x))] [&mut x])) }
    pub fn returns_argument<'a>(r: &'a u8, b: Box<u8>) -> View<'a> { View { r: either!([r] [&*b]) } }
    pub fn returns_closure(x: u8) -> impl Fn() -> u8 { either!([move || x] [|| x]) }
    pub fn local_escapes<'a>(slot: &mut &'a u8, r: &'a u8) { let x = 0; *slot = either!([r] [&x]); }
    pub fn local_as_static() { let x = 0; forever(either!([&0] [&x])); }
    pub fn returns_through_destructor<'a>(g: either!([(&'a mut u8,)] [Guard<'a>])) -> &'a mut u8 { &mut *g.0 }

    // Lifetimes of the signature
    pub fn returns_other<'a, 'b>(a: &'a u8, b: &'b u8) -> &'a u8 { either!([a] [b]) }
    pub fn returns_other_mutably<'a, 'b>(a: &'a mut u8, b: &'b mut u8, c: bool) -> &'a mut u8 { if c { a } else { either!([a] [b]) } }
    pub fn returns_swapped<'a, 'b>(a: &'a mut u8, b: &'b mut u8) -> (&'a mut u8, &'b mut u8) { either!([(a, b)] [(b, a)]) }
    pub fn returns_inner<'a, 'b>(r: &'a mut &'b mut u8) -> either!([&'a mut u8] [&'b mut u8]) { &mut **r }
    pub fn returns_static(r: &u8) -> &'static u8 { either!([&0] [r]) }
    pub fn returns_twice(p: &mut Pos) -> (&mut u8, &mut u8) { (&mut p.x, either!([&mut p.y] [&mut p.x])) }
    pub fn stores_other<'a, 'b>(v: &mut View<'a>, a: &'a u8, b: &'b u8) { v.r = either!([a] [b]); }
    pub fn stores_by_callee<'a, 'b>(slot: &mut &'a u8, a: &'a u8, b: &'b u8) { store(slot, either!([a] [b])); }
    pub fn argument_as_static(r: either!([&'static u8] [&u8])) { forever(r); }
    pub fn shortens_invariant<'a: 'b, 'b>(r: &'b mut &'a u8) -> either!([&'b mut &'a u8] [&'b mut &'b u8]) { r }
    pub fn written_after_stored<'a>(slot: &mut &'a u8, x: &'a mut u8) { ordered!(*x = 1, *slot = &*x); }
    pub fn closure_needs_static(r: either!([&'static u8] [&u8])) { eat(|| owned(r)); }
    pub fn closure_returns_argument<'a>(a: &'a u8) { eat(|r: &u8| -> &'a u8 { either!([a] [r]) }); }
    pub fn capture_escapes(mut x: u8) { let mut f = || either!([x += 1] [&mut x]); f(); }
    pub async fn future_returns_other<'a, 'b>(a: &'a u8, b: &'b u8) -> &'a u8 { either!([a] [b]) }
    pub fn annotated_as_static(r: &u8) { let _: either!([&u8] [&'static u8]) = r; }
    pub fn object_as_static<'a>(b: Box<dyn Send + 'a>) -> either!([Box<dyn Send + 'a>] [Box<dyn Send>]) { b }
    pub fn opaque_as_static(r: &u8) -> impl Sized + 'static { either!([*r] [r]) }
}

// The rejected twin breaks a rule that rustc does not dump. It must be unsupported.
pub mod undumped {
    use super::*;
    trait Lives<'a> {}
    impl Lives<'static> for u8 {}
    impl Lives<'_> for i8 {}
    trait Consume { fn by_value(self); fn by_box(self: Box<Self>); }

    pub fn parameter_as_static<S: 'static, T>(s: S, t: T) { owned(either!([s] [t])); }
    pub fn parameter_in_closure<S: 'static, T>(s: S, t: T) { eat(|| owned(either!([s] [t]))); }
    pub fn parameter_in_thread<S: Send + 'static, T: Send>(s: S, t: T) { std::thread::spawn(move || eat(either!([s] [t]))); }
    pub fn parameter_in_object<'a, S: Send + 'a, T: Send>(s: S, t: T) -> Box<dyn Send + 'a> { Box::new(either!([s] [t])) }
    pub fn parameter_in_opaque<S: 'static, T>(s: S, t: T) -> impl Sized + 'static { either!([s] [t]) }
    pub fn parameter_behind_reference<'a, S: 'a, T>() { let _: Option<&'a either!([S] [T])> = None; }
    pub fn parameter_and_elided<T>(r: &u8) -> &u8 { fn tie<'a, U: 'a>(r: &'a u8) -> &'a u8 { r } tie::<either!([u8] [T])>(r) }
    pub fn item_as_static<I: Iterator>(mut items: I) { owned(either!([items.count()] [items.next()])); }
    pub fn opaque_hides_lifetime<'a, 'b>(a: &'a u8, b: &'b u8) -> impl Sized + use<'a> { either!([a] [b]) }
    pub fn impl_not_general() { fn all(_: impl for<'a> Lives<'a>) {} all(either!([0i8] [0u8])); }
    pub fn function_not_general() { fn all(_: impl Fn(&u8)) {} fn any(_: &u8) {} all(either!([any] [forever])); }
    fn unsized_moved(b: Box<dyn Consume>) { either!([b.by_box()] [b.by_value()]) }
}
