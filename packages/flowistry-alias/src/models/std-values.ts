// Models of `Option`, `Result`, pointers and conversions.
import type { FunctionModel } from "./model.js";

const OPTION = "std::option::Option";
const RESULT = "std::result::Result";
const DEREFS = ["std::ops::Deref>::deref", "std::ops::DerefMut>::deref_mut"];

/** `<type as Deref>::deref` and `<type as DerefMut>::deref_mut`. */
export function derefsOf(type: string): string[] {
  return DEREFS.map((method) => `<${type} as ${method}`);
}

/** What `Option` and `Result` have in common. `kept` carries an `Err` over to the result. */
function unwrapping(type: string, variant: string, kept: readonly string[]): FunctionModel[] {
  const payload = `arg1.${variant}.0`;
  const error = kept.length > 0 ? "arg1.Err.0" : "";
  return [
    {
      paths: [`${type}::{unwrap,expect}`],
      effects: [`result = ${payload}`, "panic <- arg1.#"],
    },
    {
      paths: [`${type}::unwrap_or`],
      effects: [
        `result = ${payload}`,
        "result = arg2",
        "result <- arg1.#",
        "if arg1.#: drop arg2",
        ...(error ? [`drop ${error}`] : []),
      ],
    },
    {
      paths: [`${type}::unwrap_or_else`],
      effects: [`result = ${payload}`, `if arg1.#: result = arg2(${error})`, "result <- arg1.#"],
    },
    {
      paths: [`${type}::map`],
      effects: [`if arg1.#: result.${variant}.0 = arg2(${payload})`, "result.# <- arg1.#", ...kept],
    },
    {
      paths: [`${type}::and_then`],
      effects: [`if arg1.#: result = arg2(${payload})`, "result.# <- arg1.#", ...kept],
    },
    {
      paths: [`${type}::map_or`],
      effects: [
        `if arg1.#: result = arg3(${payload})`,
        "result = arg2",
        "result <- arg1.#",
        "if arg1.#: drop arg2",
        ...(error ? [`drop ${error}`] : []),
      ],
    },
    { paths: [`${type}::{is_some,is_none,is_ok,is_err}`], effects: ["result <- arg1.*.#"] },
    {
      paths: [`${type}::{as_ref,as_mut}`],
      effects: [
        `result.${variant}.0 = &arg1.*.${variant}.0`,
        "result.# <- arg1.*.#",
        ...(error ? ["result.Err.0 = &arg1.*.Err.0"] : []),
      ],
    },
    {
      paths: [`<${type} as std::ops::Try>::branch`],
      effects: [
        `result.Continue.0 = ${payload}`,
        "result.# <- arg1.#",
        ...(error ? [`result.Break.0.Err.0 = ${error}`] : []),
      ],
    },
  ];
}

export const STD_VALUES: readonly FunctionModel[] = [
  ...unwrapping(OPTION, "Some", []),
  ...unwrapping(RESULT, "Ok", ["result.Err.0 = arg1.Err.0"]),
  { paths: [`${OPTION}::take`], effects: ["result = arg1.*", "arg1.* := $none"] },
  { paths: [`${OPTION}::replace`], effects: ["result = arg1.*", "$some.Some.0 = arg2", "arg1.* := $some"] },
  { paths: [`${OPTION}::copied`], effects: ["result.Some.0 = arg1.Some.0.*", "result.# <- arg1.#"] },
  {
    paths: [`${OPTION}::cloned`],
    effects: ["if arg1.#: result.Some.0 = std::clone::Clone::clone(arg1.Some.0)", "result.# <- arg1.#"],
  },
  {
    paths: [`<${OPTION} as std::clone::Clone>::clone`],
    effects: [
      "if arg1.*.#: result.Some.0 = std::clone::Clone::clone(&arg1.*.Some.0)",
      "result.# <- arg1.*.#",
    ],
  },
  {
    paths: [`${OPTION}::ok_or`],
    effects: [
      "result.Ok.0 = arg1.Some.0",
      "result.Err.0 = arg2",
      "result.# <- arg1.#",
      "if arg1.#: drop arg2",
    ],
  },
  {
    paths: [`${OPTION}::ok_or_else`],
    effects: ["result.Ok.0 = arg1.Some.0", "if arg1.#: result.Err.0 = arg2()", "result.# <- arg1.#"],
  },
  {
    paths: [`${RESULT}::ok`],
    effects: ["result.Some.0 = arg1.Ok.0", "result.# <- arg1.#", "drop arg1.Err.0"],
  },
  {
    paths: [`${RESULT}::map_err`],
    effects: ["result.Ok.0 = arg1.Ok.0", "if arg1.#: result.Err.0 = arg2(arg1.Err.0)", "result.# <- arg1.#"],
  },
  { paths: [`<${OPTION} as std::ops::FromResidual>::from_residual`], effects: [] },
  {
    paths: [`<${RESULT} as std::ops::FromResidual>::from_residual`],
    effects: ["result.Err.0 = std::convert::From::from(arg1.Err.0)"],
  },

  { paths: ["std::convert::Into::into"], effects: ["result = std::convert::From::from(arg1)"] },
  {
    paths: [
      "std::{convert::{From::from,Into::into},iter::IntoIterator::into_iter,future::IntoFuture::into_future}",
    ],
    effects: ["result = arg1"],
    where: { result: "arg1" },
  },
  {
    paths: [
      "std::{convert::identity,hint::{black_box,must_use}}",
      "std::boxed::Box::{new,pin,into_pin}",
      "std::pin::Pin::{new,new_unchecked,get_mut,get_ref,get_unchecked_mut,into_inner}",
      "std::sync::PoisonError::into_inner",
      ...derefsOf("std::{boxed::Box,vec::Vec,string::String,panic::AssertUnwindSafe}"),
      "std::{vec::Vec::{as_slice,as_mut_slice},string::String::as_str,slice::into_vec}",
      "std::boxed::{box_assume_init_into_vec_unsafe,box_new}",
    ],
    effects: ["result = arg1"],
  },
  { paths: ["std::boxed::Box::new_uninit", "std::{mem::forget,future::get_context}"], effects: [] },
  { paths: ["std::boxed::Box::leak"], effects: ["new = arg1", "result = &new"] },
  { paths: [...derefsOf("&"), "<& as std::clone::Clone>::clone"], effects: ["result = arg1.*"] },
  {
    paths: ["std::pin::Pin::as_mut", "<std::pin::Pin as std::ops::DerefMut>::deref_mut"],
    effects: ["result = std::ops::DerefMut::deref_mut(&arg1.*.inner)"],
  },
  {
    paths: ["std::pin::Pin::as_ref", "<std::pin::Pin as std::ops::Deref>::deref"],
    effects: ["result = std::ops::Deref::deref(&arg1.*.inner)"],
  },
  { paths: ["std::mem::drop"], effects: ["drop arg1"] },
  { paths: ["std::mem::replace"], effects: ["result = arg1.*", "arg1.* := arg2"] },
  { paths: ["std::mem::swap"], effects: ["arg1.* := arg2.*", "arg2.* := arg1.*"] },
];
