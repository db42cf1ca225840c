// A destructor may reach what a field lends.
pub struct Guard<'a>(&'a mut u8);
impl Drop for Guard<'_> { fn drop(&mut self) {} }
pub fn inner<'a>(guard: Guard<'a>) -> &'a mut u8 {
    &mut *guard.0 // here
}
