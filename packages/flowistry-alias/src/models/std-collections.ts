// Models of collections and iterators. A collection keeps its elements apart from its `length`, which for
// an iterator also stands for its position.
import type { FunctionModel } from "./model.js";

const SEQUENCE = "std::{vec::Vec,collections::VecDeque}";
const MAP = "std::collections::{HashMap,BTreeMap}";
const ITERATOR = "std::iter::Iterator";
const NEXT = `${ITERATOR}::next`;
const ADVANCES = "arg1.*.length <- arg1.*.length";
/** Where a key is found depends on it and on the map's keys. */
const LOOKUP = "$found <- arg1.*.keys, arg1.*.keys.**, arg1.*.length, arg2, arg2.**";
const EACH_ITEM = `$item = ${NEXT}(&arg1)`;
const INNER_ITEM = `$item = ${NEXT}(&arg1.*.iter)`;

export const STD_COLLECTIONS: readonly FunctionModel[] = [
  { paths: [`${SEQUENCE}::new`, `${MAP}::new`], effects: [] },
  {
    paths: [`${SEQUENCE}::{len,is_empty}`, `${MAP}::{len,is_empty}`, "std::slice::{len,is_empty}"],
    effects: ["result <- arg1.*.length"],
  },
  {
    paths: [`${SEQUENCE}::{push,push_back,push_front}`],
    effects: ["arg1.*.[] = arg2", "arg1.*.[] <- arg1.*.length", ADVANCES],
  },
  {
    paths: [`${SEQUENCE}::{pop,pop_back,pop_front}`],
    effects: ["result.Some.0 = arg1.*.[]", "result <- arg1.*.length", "arg1.*.[] <-", ADVANCES],
  },
  {
    paths: [`<{${SEQUENCE},[]} as std::ops::{Index>::index,IndexMut>::index_mut}`],
    effects: ["result = &arg1.*.[]", "result <- arg2, arg1.*.length", "panic <- arg2, arg1.*.length"],
    where: { arg2: "usize" },
  },
  {
    paths: ["std::slice::get", "std::collections::VecDeque::get"],
    effects: ["result.Some.0 = &arg1.*.[]", "result <- arg2, arg1.*.length"],
    where: { arg2: "usize" },
  },
  {
    paths: ["std::slice::{first,last,first_mut,last_mut}", "std::collections::VecDeque::{front,back}"],
    effects: ["result.Some.0 = &arg1.*.[]", "result <- arg1.*.length"],
  },
  {
    paths: ["<std::vec::Vec as std::clone::Clone>::clone"],
    effects: [
      "if arg1.*.length: result.[] = std::clone::Clone::clone(&arg1.*.[])",
      "result.length <- arg1.*.length",
    ],
    timing: "repeated",
  },
  {
    paths: [`${MAP}::insert`],
    effects: [
      LOOKUP,
      "result.Some.0 = arg1.*.[]",
      "result <- $found",
      "arg1.*.keys = arg2",
      "arg1.*.[] = arg3",
      "arg1.*.length <- $found",
      "if $found: drop arg2",
    ],
    callsTraits: true,
  },
  {
    paths: [`${MAP}::{get,get_mut}`],
    effects: [LOOKUP, "result.Some.0 = &arg1.*.[]", "result <- $found"],
    callsTraits: true,
  },
  {
    paths: [`<${MAP} as std::ops::Index>::index`],
    effects: [LOOKUP, "result = &arg1.*.[]", "result <- $found", "panic <- $found"],
    callsTraits: true,
  },
  { paths: [`${MAP}::contains_key`], effects: [LOOKUP, "result <- $found"], callsTraits: true },
  {
    paths: [`${MAP}::remove`],
    effects: [
      LOOKUP,
      "result.Some.0 = arg1.*.[]",
      "result <- $found",
      "arg1.*.length <- $found",
      "if $found: drop arg1.*.keys",
    ],
    callsTraits: true,
  },

  {
    paths: ["std::slice::{iter,iter_mut}", "<&{std::vec::Vec,[]} as std::iter::IntoIterator>::into_iter"],
    effects: ["result.[] = &arg1.*.[]", "result.length <- arg1.*.length"],
  },
  { paths: ["<{std::vec::Vec,[]} as std::iter::IntoIterator>::into_iter"], effects: ["result = arg1"] },
  {
    paths: [`<std::{slice::{Iter,IterMut},vec::IntoIter,array::IntoIter} as ${ITERATOR}>::next`],
    effects: ["result.Some.0 = arg1.*.[]", "result <- arg1.*.length", ADVANCES],
  },
  { paths: [`<& as ${ITERATOR}>::next`], effects: [`result = ${NEXT}(arg1.*)`] },
  {
    paths: [`${ITERATOR}::{map,filter,filter_map}`],
    effects: ["result.iter = arg1", "result.function = arg2"],
  },
  { paths: [`${ITERATOR}::{enumerate,copied,cloned}`], effects: ["result.iter = arg1"] },
  {
    paths: [`<std::iter::Map as ${ITERATOR}>::next`],
    effects: [INNER_ITEM, "if $item.#: result.Some.0 = arg1.*.function($item.Some.0)", "result.# <- $item.#"],
  },
  {
    paths: [`<std::iter::Filter as ${ITERATOR}>::next`],
    effects: [
      `if $keep: ${INNER_ITEM}`,
      "if $item.#: $keep = arg1.*.function(&$item.Some.0)",
      "result = $item",
      "result <- $keep",
    ],
    timing: "repeated",
  },
  {
    paths: [`<std::iter::Enumerate as ${ITERATOR}>::next`],
    effects: [
      INNER_ITEM,
      "result.Some.0.1 = $item.Some.0",
      "result.Some.0.0 <- arg1.*.length",
      "result.# <- $item.#",
      `if $item.#: ${ADVANCES}`,
    ],
  },
  {
    paths: [`<std::iter::Copied as ${ITERATOR}>::next`],
    effects: [INNER_ITEM, "result.Some.0 = $item.Some.0.*", "result.# <- $item.#"],
  },
  {
    paths: [`${ITERATOR}::for_each`],
    effects: [`if $item.#: ${EACH_ITEM}`, "if $item.#: $unit = arg2($item.Some.0)", "drop arg1"],
    timing: "repeated",
  },
  {
    paths: [`${ITERATOR}::fold`],
    effects: [
      `if $item.#: ${EACH_ITEM}`,
      "result = arg2",
      "if $item.#: result = arg3(result, $item.Some.0)",
      "drop arg1",
    ],
    timing: "repeated",
  },
  {
    paths: [`${ITERATOR}::{sum,product}`],
    effects: [
      `if $item.#: ${EACH_ITEM}`,
      "result <- $item, $item.**",
      "panic <- $item, $item.**",
      "drop arg1",
    ],
    timing: "repeated",
    where: { result: "{{i,u}{8,16,32,64,128,size},f32,f64}" },
  },
  {
    paths: [`${ITERATOR}::collect`],
    effects: [
      `if $item.#: ${EACH_ITEM}`,
      "result.[] = $item.Some.0",
      "result.length <- $item.#",
      "drop arg1",
    ],
    timing: "repeated",
    where: { result: "std::vec::Vec" },
  },
];
