// Types that must outlive a lifetime, or say which they hold. See borrows.rs for the notation.
mod hidden_in_impl_trait {
    pub fn run(items: &[u8]) -> impl Iterator<Item = u8> + use<> {
        items.iter().copied() //~ the result borrows from `items`
    }
}
mod boxed_type_parameter {
    pub fn run<T: std::fmt::Debug>(value: T) -> Box<dyn std::fmt::Debug> {
        Box::new(value) //~ as a `dyn` type that must last for `'static`
    }
}
mod spawned_type_parameter {
    pub fn run<F: FnOnce() + Send>(job: F) {
        std::thread::spawn(job); //~ `F: 'static`
    }
}
