// The models of std, held against std itself. A test runs each function, and verifies it.
// One of `holds` must run to its end, and must verify but for that end, which shows that the models contradict nothing.
// One of `panics` must panic, and must get an error.
#![allow(unused, unconditional_panic, arithmetic_overflow)]
use std::collections::{BTreeMap, HashMap, VecDeque};

macro_rules! cases {
    (holds { $($holds:ident $body:block)* } panics { $($panics:ident $faulty:block)* }) => {
        $(fn $holds() { $body; let end: Option<()> = None; end.expect("end"); })*
        $(fn $panics() { $faulty; })*
        fn main() {
            std::panic::set_hook(Box::new(|_| ()));
            let ends = |case: fn()| std::panic::catch_unwind(case).map_err(|it| it.downcast_ref::<String>().is_some_and(|text| text == "end"));
            $(println!("{} {}", stringify!($holds), ends($holds) == Err(true));)*
            $(println!("{} {}", stringify!($panics), ends($panics) == Err(false));)*
        }
    };
}

cases! {
    holds {
        holds_wrapping { assert!(250u8.wrapping_add(10) == 4 && i8::MIN.wrapping_sub(1) == 127 && 100i8.wrapping_mul(3) == 44 && 1u8.wrapping_neg() == 255) }
        holds_checked { assert!(250u8.checked_add(6).is_none() && 7i8.checked_div(-2).unwrap() == -3 && i8::MIN.checked_rem(-1).is_none() && 1u8.checked_shl(8).is_none()) }
        holds_saturating { assert!(3u8.saturating_sub(9) == 0 && 100i8.saturating_mul(-2) == -128 && 200u8.overflowing_add(56).1) }
        holds_rounding { let (a, b) = (-7i32, -2i32); assert!(a.div_euclid(b) == 4 && a.rem_euclid(b) == 1 && a / b == 3 && 7 % b == 1 && 7u8.div_ceil(2) == 4) }
        holds_signs { assert!((-5i8).abs() == 5 && i8::MIN.unsigned_abs() == 128 && 3u8.abs_diff(9) == 6 && (-5i8).signum() == -1 && 9.clamp(1, 4) == 4 && 3u8.pow(5) == 243) }
        holds_bits { let (a, b) = (-7i8, 0x91u8); assert!(a >> 1 == -4 && b << 1 == 0x22 && !a == 6 && !b == 0x6e && a & 3 == 1 && b.count_ones() <= 8 && b.ilog2() < 8) }
        holds_conversions { assert!(u8::try_from(256i32).is_err() && i8::try_from(-128i64).unwrap() == -128 && i64::from(true) == 1 && u32::from('a') == 97) }
        holds_characters { let (c, b) = ('F', b'9'); assert!(c.to_digit(16).unwrap() == 15 && c.to_digit(15).is_none() && c.is_ascii_hexdigit() && b.is_ascii_digit() && 'é'.len_utf8() == 2) }
        holds_options { let mut o = Some(1); assert!(o.replace(2).unwrap() == 1 && o.take().ok_or(()).unwrap() == 2 && o.or(Some(3)).map(|it| it).is_some() && o.unwrap_or(4) == 4) }
        holds_results { let r: Result<u8, u8> = Err(2); assert!(r.unwrap_err() == 2 && r.ok().is_none() && r.err().unwrap() == 2 && r.map_err(|it| it).is_err()) }
        holds_moves { let (mut a, mut b) = (1, 2); std::mem::swap(&mut a, &mut b); assert!(std::mem::replace(&mut a, 5) == 2 && std::mem::take(&mut b) == 1 && a == 5 && b == 0) }
        holds_edits { let mut v = vec![1, 2, 3]; v.insert(1, 7); assert!(v.remove(0) == 1 && v.swap_remove(0) == 7 && v[0] == 3 && v.pop().unwrap() == 2 && v.len() == 1) }
        holds_sizes { let mut v = vec![4; 5]; v.truncate(9); let w = v.split_off(2); assert!(w[2] == 4); v.extend_from_slice(&w); assert!(v.len() == 5); v.resize(1, 0); assert!(v.clone().len() == 1) }
        holds_slices { let mut a = [1, 2, 3, 4]; a.swap(0, 3); a[1..3][1] = 9; let (l, r) = a.split_at_mut(1); l[0] += r[1]; assert!(a[0] == 13 && a[..=2].len() == 3 && a.get(4..).is_some() && a.get(5..).is_none()) }
        holds_ends { let mut a = [1, 2, 3]; *a.last_mut().unwrap() = 8; *a.get_mut(0).unwrap() = 0; assert!(a.split_first().unwrap().1[1] == 8 && *a.first().unwrap() == 0 && *a.split_last().unwrap().0 == 8) }
        holds_queues { let mut q = VecDeque::new(); q.push_back(1); q.push_front(2); assert!(q[1] == 1 && q.pop_front().unwrap() == 2 && *q.back().unwrap() == 1) }
        holds_strings { let mut s = String::from("é"); s.push('a'); s.push_str("bc"); assert!(s.len() == 5 && s.as_bytes().len() == 5 && s.chars().next().is_some() && s[..].len() == 5) }
        holds_cuts { let s = "aé:b"; if let Some(i) = s.find(':') { &s[..i]; &s[i + 1..]; } if s.starts_with("aé") { &s[3..]; } for (i, c) in s.char_indices() { &s[i..i + c.len_utf8()]; } }
        holds_arrays { let a = [1u8, 2, 3]; let b: [u8; 2] = a[1..].try_into().unwrap(); assert!(b[1] == 3 && <[u8; 2]>::try_from(&a[..]).is_err() && size_of::<u32>() == 4) }
        holds_equality { let (a, b, c) = ([0; 3], [0, 0, 0], [0, 0, 1]); assert!(a == b && a != c && a[..] == b[..] && a[..2] != b[..] && vec![0; 3] == a) }
        holds_ranges { let mut r = 254..=255u8; assert!(r.next().unwrap() == 254 && r.next().unwrap() == 255 && r.next().is_none() && r.is_empty() && (1..9).rev().skip(2).take(3).rev().next().unwrap() == 4) }
        holds_cursors { let a = [5, 6, 7]; let (i, x) = a.iter().skip(1).enumerate().rev().next().unwrap(); assert!(i == 1 && *x == 7 && a.iter().take(2).count() == 2 && a.into_iter().max().is_some()) }
        holds_pieces { let a = [0; 5]; assert!(a.windows(2).count() == 4 && a.windows(9).count() == 0 && a.chunks(2).count() == 3 && a.chunks_exact(2).next().unwrap().len() == 2) }
        holds_searches { let a = [1, 3]; let key = 9; if let Some(i) = a.iter().position(|it| *it == 3) { a[i]; } if let Err(i) = a.binary_search(&key) { &a[..i]; } }
        holds_maps { let (mut m, a, b) = (BTreeMap::new(), 1, 2); m.insert(a, ()); m.insert(b, ()); m[&a]; assert!(m.contains_key(&b) && m.remove(&a).is_some()) }
        holds_counts { let a = [1u8, 2, 3]; assert!(a.iter().map(|it| it / 2).collect::<Vec<_>>().len() == 3 && a.iter().zip(0..2).chain(a.iter().zip(0..9)).count() == 5 && "".split(',').next().is_some()) }
        holds_texts { let mut s = String::from(" ab"); assert!(s.trim().len() <= 3); if let Some(rest) = s.strip_prefix(' ') { &s[..3 - rest.len()]; } s.pop().unwrap(); s.insert(0, 'a'); }
        holds_collections { let mut h = std::collections::BinaryHeap::new(); h.push(1); assert!(h.pop().is_some() && h.peek().is_none() && HashMap::<u8, u8>::new().keys().next().is_none()) }
        holds_rounded { assert!(7u8.next_multiple_of(4) == 8 && 0u8.next_power_of_two() == 1 && 9i8.isqrt() <= 9 && char::from_digit(11, 16).unwrap() == 'b') }
        holds_picks { let mut a = [1u8, 2]; let (c, r) = ('Q', Ok::<_, ()>(1)); assert!(a.iter().nth(1).is_some() && a.iter().nth(2).is_none() && a.split_last_mut().is_some() && c.to_ascii_lowercase() == 'q' && !c.is_digit(16) && r.clone().is_ok()) }
        holds_ascii { let s = "ab"; if s.is_ascii() { &s[1..]; } if let Some(c) = s.chars().next() { &s[c.len_utf8()..]; } }
        holds_pointers { let a = std::sync::Arc::new(3); let (mut o, none) = (None, None); *o.get_or_insert(1) = *a.clone(); assert!(o.unwrap() == 3 && Some(String::new()) != none) }
    }
    panics {
        panics_abs { i8::MIN.abs() }
        panics_pow { let n = 8; 2u8.pow(n) }
        panics_by_reference { let mut a = 255u8; a += &1; }
        panics_euclid { i8::MIN.rem_euclid(-1) }
        panics_clamp { 1.clamp(3, 2) }
        panics_logarithm { 0u8.ilog10() }
        panics_radix { '1'.to_digit(37) }
        panics_insert { vec![1].insert(2, 0) }
        panics_remove { vec![1].remove(1) }
        panics_reversed { let (a, b) = (2, 1); &[1, 2, 3][a..b]; }
        panics_inclusive { &[1, 2, 3][..=3]; }
        panics_split { [1].split_at(2); }
        panics_copy { [1, 2].copy_from_slice(&[1]) }
        panics_drain { vec![1].drain(..2); }
        panics_character { &"é"[1..]; }
        panics_inside_match { let s = "é"; if let Some(i) = s.find('é') { &s[i + 1..]; } }
        panics_one_of_chars { let s = "a"; if s.starts_with(['a', 'b']) { &s[2..]; } }
        panics_windows { [1].windows(0); }
        panics_short_chunk { for chunk in [1, 2, 3].chunks(2) { chunk[1]; } }
        panics_step { (0..1).step_by(0) }
        panics_removed_key { let mut m = HashMap::new(); let key = 1; m.insert(key, ()); m.remove(&key); m[&key] }
        panics_string_remove { String::new().remove(0) }
        panics_string_truncate { String::from("é").truncate(1) }
        panics_string_drain { String::from("é").drain(..1); }
        panics_queue_swap { VecDeque::from([1]).swap(0, 1) }
        panics_copy_within { [1, 2].copy_within(..2, 1) }
        panics_select { [1].select_nth_unstable(1); }
        panics_power_of_two { 129u8.next_power_of_two() }
        panics_operator_as_value { [255u8].into_iter().fold(1, std::ops::Add::add) }
        panics_as_pointer { let f: fn(i8) -> i8 = i8::abs; f(i8::MIN) }
        panics_unwrap_as_value { [None::<u8>].map(Option::unwrap) }
    }
}
