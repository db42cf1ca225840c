// Changes to what may not be changed. See borrows.rs for the notation.
mod assigned_twice {
    pub fn run() -> u8 {
        let total = 0;
        total = 1; //~ `mut total`
        total
    }
}
mod parameter_without_mut {
    pub fn run(count: u8) -> u8 {
        while count > 0 { count -= 1; } //~ `mut count`
        count
    }
}
mod push_without_mut {
    pub fn run() {
        let list = Vec::new();
        list.push(1); //~ `mut list`
    }
}
mod two_pushes_without_mut {
    pub fn run() {
        let list = Vec::new(); //~ not declared `mut`
        list.push(1);
        list.push(2);
    }
}
mod field_without_mut {
    pub struct Point { x: u8 }
    pub fn run(point: Point) {
        point.x = 1; //~ `point` is not declared `mut`
    }
}
mod through_shared_self {
    pub struct Counter { hits: u32, log: Vec<u32> }
    impl Counter {
        pub fn hit(&self) {
            self.hits += 1; //~ `&mut self`
            self.log.push(1); //~ behind the shared reference `self`
        }
    }
}
mod through_a_shared_parameter {
    pub fn run(text: &String) {
        text.push('!'); //~ take `text` as a `&mut String`
    }
}
mod through_iter {
    pub fn run(prices: &mut Vec<u32>) {
        for price in prices.iter() {
            *price += 1; //~ `iter_mut`
        }
    }
}
mod through_a_borrowed_loop {
    pub fn run(mut names: Vec<String>) {
        for name in &names {
            name.clear(); //~ `&mut names`
        }
    }
}
mod through_get {
    pub fn run(mut stock: std::collections::HashMap<u8, u32>) {
        *stock.get(&1).unwrap() += 1; //~ `get_mut`
    }
}
mod through_a_map_index {
    pub fn run(mut stock: std::collections::HashMap<u8, u32>) {
        stock[&1] = 2; //~ not `IndexMut`
    }
}
mod through_an_arc {
    pub fn run(shared: std::sync::Arc<Vec<u8>>) {
        shared.push(1); //~ `Mutex`
    }
}
mod through_a_ref {
    pub fn run(cell: &std::cell::RefCell<Vec<u8>>) {
        cell.borrow().push(1); //~ `borrow_mut()`
    }
}
mod guard_without_mut {
    pub fn run(lock: &std::sync::Mutex<u8>) {
        let guard = lock.lock().unwrap();
        *guard += 1; //~ `mut guard`
    }
}
mod closure_without_mut {
    pub fn run(mut count: u8) {
        let bump = || count += 1;
        bump(); //~ `mut bump`
    }
}
mod captured_without_mut {
    pub fn run(items: &[u8]) {
        let sum = 0;
        items.iter().for_each(|item| sum += item); //~ `sum` is not declared `mut`
    }
}
mod changed_in_an_fn_closure {
    fn on_click(_: impl Fn()) {}
    pub fn run(mut clicks: u8) {
        on_click(|| clicks += 1); //~ `on_click` takes this closure as an `Fn`
    }
}
mod pattern_without_mut {
    pub fn run(slot: Option<Vec<u8>>) {
        if let Some(list) = slot {
            list.push(1); //~ `mut list`
        }
    }
}
mod a_static {
    static COUNT: u8 = 0;
    pub fn run() {
        COUNT += 1; //~ is a static
    }
}
