// Accesses that meet a borrow. Each module is one program. After `//~` stands a part of what pcg must say of that line's error.
mod push_while_first {
    pub fn run(mut scores: Vec<i32>) {
        let first = scores.first().unwrap();
        scores.push(4); //~ borrowed by `first` until line 6
        println!("{first}");
    }
}
mod two_mutable_borrows {
    pub fn run() {
        let mut text = String::new();
        let one = &mut text;
        let two = &mut text; //~ mutably borrowed by `one`
        one.push('a');
        two.push('b');
    }
}
mod first_word_then_clear {
    fn first_word(text: &str) -> &str {
        text.split(' ').next().unwrap_or("")
    }
    pub fn run(mut line: String) {
        let word = first_word(&line);
        line.clear(); //~ the result borrows from `text`
        println!("{}", word);
    }
}
mod remove_while_iterating {
    pub fn run(items: &mut Vec<u8>) {
        for (index, item) in items.iter().enumerate() {
            if *item == 0 {
                items.remove(index); //~ `retain`
            }
        }
    }
}
mod method_while_iterating_a_field {
    pub struct World { bodies: Vec<u8>, log: Vec<u8> }
    impl World {
        fn note(&mut self, body: u8) { self.log.push(body) }
        pub fn step(&mut self) {
            for body in &self.bodies {
                self.note(*body); //~ only `self.bodies` is borrowed
            }
        }
    }
}
mod getter_borrows_everything {
    pub struct Player { name: String, score: u32 }
    impl Player {
        fn name(&self) -> &str { &self.name }
    }
    pub fn run(player: &mut Player) {
        let name = player.name();
        player.score += 1; //~ `name` borrows all of `*player`
        println!("{name}");
    }
}
mod two_elements {
    pub fn run(cells: &mut Vec<u8>, i: usize, j: usize) {
        std::mem::swap(&mut cells[i], &mut cells[j]); //~ split_at_mut
    }
}
mod two_slice_elements {
    pub fn run(cells: &mut [u8]) {
        let left = &mut cells[0];
        let right = &mut cells[1]; //~ split_at_mut
        *left += *right;
    }
}
mod assign_while_borrowed {
    pub fn run() {
        let mut count = 1;
        let seen = &count;
        count += 1; //~ borrowed by `seen`
        println!("{seen}");
    }
}
mod read_while_mutably_borrowed {
    pub fn run() -> i32 {
        let mut total = 0;
        let sink = &mut total;
        let double = total * 2; //~ mutably borrowed by `sink`
        *sink = double;
        total
    }
}
mod move_while_borrowed {
    pub fn run(name: String) {
        let short = &name[..2];
        let owned = name; //~ borrowed by `short`
        println!("{short} {owned}");
    }
}
mod closure_holds_a_counter {
    pub fn run() {
        let mut count = 0;
        let mut bump = || count += 1;
        println!("{count}"); //~ mutably borrowed by `bump`
        bump();
    }
}
mod two_closures {
    pub fn run(list: &mut Vec<u8>) {
        let mut add = || list.push(1);
        let mut wipe = || list.clear(); //~ mutably borrowed by `add`
        add();
        wipe();
    }
}
mod nested_mutable_calls {
    pub struct Stack(Vec<u8>);
    impl Stack {
        fn pop(&mut self) -> u8 { self.0.pop().unwrap() }
        fn push(&mut self, value: u8) { self.0.push(value) }
        pub fn rotate(&mut self) {
            self.push(self.pop()); //~ by the call to `push`
        }
    }
}
mod get_or_insert {
    use std::collections::HashMap;
    pub fn run<'m>(cache: &'m mut HashMap<u32, String>, key: u32) -> &'m String {
        match cache.get(&key) {
            Some(found) => found,
            None => {
                cache.insert(key, String::new()); //~ Polonius
                &cache[&key]
            }
        }
    }
}
mod guard_with_destructor {
    pub struct Timer<'a>(&'a mut u64);
    impl Drop for Timer<'_> { fn drop(&mut self) { *self.0 += 1 } }
    pub fn run(mut elapsed: u64) {
        let timer = Timer(&mut elapsed);
        println!("{elapsed}"); //~ `drop(timer)`
    }
}
mod fields_behind_a_lock {
    pub struct State { queue: Vec<u8>, done: Vec<u8> }
    pub fn run(lock: &std::sync::Mutex<State>) {
        let mut state = lock.lock().unwrap();
        let queue = &mut state.queue;
        let done = &mut state.done; //~ `let inner = &mut *state;`
        done.append(queue);
    }
}
mod lines_of_a_reused_buffer {
    pub fn run() {
        let mut buffer = String::new();
        let mut words: Vec<&str> = Vec::new();
        for _ in 0..3 {
            buffer.clear(); //~ from an earlier iteration
            words.push(buffer.trim());
        }
        println!("{words:?}");
    }
}
mod borrow_on_one_branch {
    pub fn run(mut left: String, right: String, prefer_left: bool) {
        let chosen = if prefer_left { &left } else { &right };
        left.push('!'); //~ when `prefer_left` is true
        println!("{chosen}");
    }
}
mod change_in_a_guard {
    pub fn run(mut state: Option<u8>) {
        match state {
            None => {}
            Some(_) if { state = None; false } => {} //~ match guard
            Some(_) => {}
        }
    }
}
mod long_chain {
    pub struct Parser<'a> { rest: &'a str }
    impl<'a> Parser<'a> {
        fn new(rest: &'a str) -> Self { Parser { rest } }
        fn token(&mut self) -> &'a str { self.rest }
    }
    pub fn run(mut input: String) {
        let view = input.as_str();
        let mut parser = Parser::new(view);
        let token = parser.token();
        input.push(';'); //~ by `token` (through `view` and `parser`)
        println!("{token}");
    }
}
mod sort_with_a_method {
    pub struct Table { rows: Vec<u8>, bias: u8 }
    impl Table {
        fn weight(&self, row: u8) -> u8 { row + self.bias }
        pub fn sort(&mut self) {
            self.rows.sort_by_key(|row| self.weight(*row)); //~ only `self.rows` is borrowed
        }
    }
}
mod replace_while_matched {
    pub enum Door { Open(String), Shut }
    pub fn run(door: &mut Door) {
        if let Door::Open(by) = door {
            *door = Door::Shut; //~ mutably borrowed by `by`
            println!("{by}");
        }
    }
}
mod future_holds_a_borrow {
    async fn send(_: &str) {}
    pub async fn run(mut message: String) {
        let pending = send(&message);
        message.clear(); //~ borrowed by `pending`
        pending.await;
    }
}
mod self_referential {
    pub struct Page<'a> { text: String, title: &'a str }
    pub fn run(text: String) {
        let title = &text[..3];
        let page = Page { text, title }; //~ borrowed by `title`
        println!("{}", page.title);
    }
}
mod borrowed_for_its_whole_life {
    pub struct Reader<'a> { data: &'a [u8] }
    impl<'a> Reader<'a> {
        fn skip(&'a mut self) {}
    }
    pub fn run(data: &[u8]) {
        let mut reader = Reader { data };
        reader.skip();
        reader.skip(); //~ lent to itself
    }
}
mod three_errors {
    pub fn run(mut a: Vec<u8>, mut b: u8, c: String) {
        let head = &a[0];
        let slot = &mut b;
        let view = c.as_str();
        a.clear(); //~ borrowed by `head`
        let copy = b; //~ mutably borrowed by `slot`
        drop(c); //~ borrowed by `view`
        *slot = *head + copy + view.len() as u8;
    }
}
mod inside_a_closure {
    pub fn run(rows: Vec<Vec<u8>>) -> Vec<u8> {
        rows.into_iter()
            .map(|mut row| {
                let last = row.last().unwrap();
                row.push(0); //~ borrowed by `last`
                *last
            })
            .collect()
    }
}
mod map_keys_then_remove {
    use std::collections::HashMap;
    pub fn run(mut ages: HashMap<String, u8>) {
        let old: Vec<&String> = ages.keys().filter(|name| name.len() > 3).collect();
        for name in old {
            ages.remove(name); //~ this call to `collect`
        }
    }
}
mod closure_needs_unique_access {
    pub fn run(level: &mut u8) {
        let seen = &*level;
        let mut reset = || *level = 0; //~ borrowed by `seen`
        reset();
        println!("{seen}");
    }
}
mod closure_moves_what_its_receiver_borrows {
    pub fn run(names: Vec<String>) -> Vec<usize> {
        names.iter().map(move |name| name.len() + names.len()).collect() //~ leave out `move`
    }
}
mod closure_gives_away_what_its_receiver_borrows {
    pub fn run(names: Vec<String>) {
        names.first().map(|_| drop(names)); //~ clone `names` before this statement
    }
}
mod closure_changes_what_its_receiver_borrows {
    pub fn run(mut sizes: Vec<u8>) {
        sizes.iter().for_each(|size| sizes.push(*size)); //~ collect its changes
    }
}
mod value_and_its_borrow_in_one_call {
    fn keep(_: &String, _: String) {}
    pub fn run(name: String) {
        keep(&name, name); //~ pass a clone as one of them
    }
    pub fn through_a_variable(name: String) {
        let view = &name;
        keep(view, name); //~ the call to `keep` (through `view`)
    }
}
mod two_async_blocks {
    pub async fn run(mut log: String) {
        let first = async { log.push('a') };
        let second = async { log.push('b') }; //~ here, by an `async` block
        first.await;
        second.await;
    }
}
mod async_block_takes_no_parameter {
    pub async fn run(mut log: String, note: fn(usize)) {
        let note = move |length| note(length);
        let task = async { note(log.len()) };
        log.clear(); //~ await `task` before this
        task.await;
    }
}
mod async_closure {
    pub async fn run(mut log: String) {
        let length = async || log.len();
        log.clear(); //~ is borrowed here, by a closure
        length().await;
    }
}
mod holder_shadows_the_lender {
    pub fn run(mut text: String) {
        macro_rules! clear { () => { text.clear() } }
        let text = text.trim();
        clear!(); //~ borrowed by the new `text`
        println!("{text}");
    }
}
mod holder_shadows_another {
    pub fn run(mut text: String) {
        let line = text.as_str();
        let line = line.trim();
        text.clear(); //~ by `line` (through the earlier `line`)
        println!("{line}");
    }
}
mod passed_on_in_an_inner_branch {
    pub fn run(mut left: u8, mut right: u8, is_open: bool, is_left: bool) {
        let mut side = &mut right;
        if is_open {
            let chosen = &mut left;
            if is_left {
                side = chosen;
            }
        }
        left = 1; //~ when `is_open` is true and `is_left` is true
        *side = 2;
    }
}
