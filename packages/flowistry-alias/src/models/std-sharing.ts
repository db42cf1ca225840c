// Models of cells, locks, shared owners, channels and threads. Each keeps its `value` apart from its
// `state`: the count of owners, the borrow flag, or the number of messages.
import type { FunctionModel } from "./model.js";
import { derefsOf } from "./std-values.js";

const VALUE = "arg1.*.value.cell";
const STATE = "arg1.*.state.cell";
/** The same behind a handle that is passed by reference. */
const SHARED_VALUE = "arg1.*.*.value.cell";
const SHARED_STATE = "arg1.*.*.state.cell";
const OWNER = "std::{rc::Rc,sync::Arc}";
const ATOMIC = "std::sync::atomic::Atomic{,Bool,{I,U}{8,16,32,64,size}}";
const CHANNEL = "std::sync::mpsc";

function guard(place: string): string[] {
  return [`${place}.value = &${VALUE}`, `${place}.state = &${STATE}`];
}

/** The closure runs from now on, and the handle can wait for its result. */
function spawning(closure: string, handle: string): string[] {
  return [`new.value.cell = ${closure}()`, "new.state.cell <- panic", `${handle} = &new`];
}

export const STD_SHARING: readonly FunctionModel[] = [
  {
    paths: ["std::{cell::{Cell,RefCell},sync::{Mutex,RwLock}}::new", `${ATOMIC}::new`],
    effects: ["result.value.cell = arg1"],
  },
  {
    paths: ["std::cell::{Cell,RefCell}::into_inner", `${ATOMIC}::into_inner`],
    effects: ["result = arg1.value.cell"],
  },
  { paths: ["std::cell::Cell::get", `${ATOMIC}::load`], effects: [`result = ${VALUE}`] },
  { paths: ["std::cell::Cell::set", `${ATOMIC}::store`], effects: [`drop ${VALUE}`, `${VALUE} = arg2`] },
  {
    paths: ["std::cell::Cell::replace", `${ATOMIC}::swap`],
    effects: [`result = ${VALUE}`, `${VALUE} = arg2`],
  },
  {
    paths: [`${ATOMIC}::fetch_{add,sub,and,or,xor,max,min}`],
    effects: [`result = ${VALUE}`, `${VALUE} <- ${VALUE}, arg2`],
  },
  {
    paths: ["std::cell::RefCell::{borrow,borrow_mut}"],
    effects: [...guard("result"), `${STATE} <-`, `panic <- ${STATE}`],
  },
  {
    paths: ["std::sync::{Mutex::lock,RwLock::{read,write}}"],
    effects: [...guard("result.Ok.0"), ...guard("result.Err.0"), `${STATE} <-`, `result.# <- ${STATE}`],
  },
  {
    paths: derefsOf("std::{cell::{Ref,RefMut},sync::{MutexGuard,RwLockReadGuard,RwLockWriteGuard}}"),
    effects: ["result = arg1.*.value"],
  },
  { paths: ["std::thread::LocalKey::with"], effects: [`result = arg2(&${VALUE})`] },
  { paths: ["std::thread::LocalKey::get"], effects: [`result = ${VALUE}.value.cell`] },
  {
    paths: ["std::thread::LocalKey::set"],
    effects: [`drop ${VALUE}.value.cell`, `${VALUE}.value.cell = arg2`],
  },
  {
    paths: ["std::thread::LocalKey::{with_borrow,with_borrow_mut}"],
    effects: [`result = arg2(&${VALUE}.value.cell)`],
  },

  { paths: [`${OWNER}::new`], effects: ["new.value = arg1", "result = &new"] },
  { paths: [`<${OWNER} as std::ops::Deref>::deref`], effects: ["result = &arg1.*.*.value"] },
  {
    paths: [
      `<{${OWNER},std::{rc,sync}::Weak,${CHANNEL}::{Sender,SyncSender}} as std::clone::Clone>::clone`,
      `${OWNER}::downgrade`,
    ],
    effects: ["result = arg1.*", `${SHARED_STATE} <-`],
  },
  {
    paths: ["std::{rc,sync}::Weak::upgrade"],
    effects: ["result.Some.0 = arg1.*", `result.# <- ${SHARED_STATE}`, `${SHARED_STATE} <-`],
  },
  { paths: [`${OWNER}::{strong_count,weak_count}`], effects: [`result <- ${SHARED_STATE}`] },

  { paths: [`${CHANNEL}::channel`], effects: ["result.0 = &new", "result.1 = &new"] },
  {
    paths: [`${CHANNEL}::sync_channel`],
    effects: ["result.0 = &new", "result.1 = &new", "new.state.cell <- arg1"],
  },
  {
    paths: [`${CHANNEL}::{Sender,SyncSender}::send`],
    effects: [
      `${SHARED_VALUE} = arg2`,
      `${SHARED_STATE} <-`,
      "result.Err.0.0 = arg2",
      `result.# <- ${SHARED_STATE}`,
    ],
  },
  {
    paths: [`${CHANNEL}::Receiver::{recv,try_recv,recv_timeout}`],
    effects: [`result.Ok.0 = ${SHARED_VALUE}`, `result <- ${SHARED_STATE}`, `${SHARED_STATE} <-`],
  },

  {
    paths: ["std::thread::spawn"],
    effects: spawning("arg1", "result"),
    timing: "concurrent",
    catches: "always",
  },
  {
    paths: ["std::thread::Builder::spawn"],
    effects: [...spawning("arg2", "result.Ok.0"), "result.# <- arg1"],
    timing: "concurrent",
    catches: "always",
  },
  {
    paths: ["std::thread::Scope::spawn"],
    effects: spawning("arg2", "result"),
    timing: "concurrent",
    catches: "ifResultUsed",
  },
  { paths: ["std::thread::scope"], effects: ["result = arg1($scope)"] },
  {
    paths: ["std::thread::{JoinHandle,ScopedJoinHandle}::join"],
    effects: [`result.Ok.0 = ${VALUE}`, `result.# <- ${STATE}`, `result.Err.0 <- ${STATE}`],
  },
  {
    paths: ["std::panic::catch_unwind"],
    effects: ["result.Ok.0 = arg1()", "result.# <- panic", "result.Err.0 <- panic"],
    catches: "always",
  },

  {
    paths: ["{tracing,tracing_futures}::Instrument::{instrument,in_current_span}"],
    effects: ["result = arg1"],
  },
  // `select!` and `join!` poll their futures from a closure.
  {
    paths: ["{std::future,tokio::{macros::support,future::poll_fn}}::poll_fn"],
    effects: ["result.function = arg1"],
  },
  {
    paths: ["<{std::future,tokio::future::poll_fn}::PollFn as std::future::Future>::poll"],
    effects: ["result = arg1.*.function(arg2)"],
  },
  // The one runtime that most async code runs on. Without these, all that a task captures would be mixed.
  {
    paths: ["tokio::{spawn,task::{spawn,spawn_local}}"],
    effects: [
      "$poll = std::future::Future::poll(&arg1, $context)",
      "new.value.cell = $poll.Ready.0",
      "new.state.cell <- panic",
      "result = &new",
    ],
    timing: "concurrent",
    catches: "always",
  },
  {
    paths: ["tokio::runtime::{Runtime,Handle}::block_on"],
    effects: ["$poll = std::future::Future::poll(&arg2, $context)", "result = $poll.Ready.0"],
  },
];
