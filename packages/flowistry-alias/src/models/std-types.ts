// What the standard library's types hold. A type that is not here is judged by its definition.
import type { TypeModel } from "./model.js";

const RELEASES_SHARE = ["arg1.*.state.cell <-"];

export const STD_TYPES: readonly TypeModel[] = [
  {
    paths: [
      "std::{array,ascii,borrow,char,cmp,collections,convert,ffi,hash,iter,marker,num,ops,option,result}::*",
      "std::{slice,str,string,vec,time,path,alloc,any,range}::*",
      "std::fmt::{Error,Alignment,Formatter,DebugList,DebugMap,DebugSet,DebugStruct,DebugTuple}",
      "std::io::{Cursor,BufReader,BufWriter,LineWriter,Lines,Bytes,Chain,Take,ErrorKind,SeekFrom}",
      "std::net::{IpAddr,Ipv4Addr,Ipv6Addr,SocketAddr,SocketAddrV4,SocketAddrV6,AddrParseError}",
      "std::sync::{atomic::Ordering,TryLockError}",
      "std::sync::mpsc::{RecvError,RecvTimeoutError,SendError,TryRecvError,TrySendError}",
      "std::{cell::{BorrowError,BorrowMutError},mem::Discriminant,future::{Ready,Pending}}",
    ],
    holds: "arguments",
  },
  {
    paths: [
      "std::fmt::{Arguments,rt::*}",
      "std::{slice::{Iter,Chunks,Windows},str::*,option::Iter,borrow::Cow,path::*,panic::Location}",
      "std::collections::{hash_map,hash_set,btree_map,btree_set,vec_deque}::{Iter,Keys,Values}",
    ],
    holds: "arguments",
    readOnly: true,
  },
  // Errors and log records are everywhere, and are only ever read. As shared memory they would link all that they pass.
  {
    paths: ["std::{io::Error,error::Error}", "{tracing,tracing_core,log}::*"],
    holds: "arguments",
    readOnly: true,
  },
  { paths: ["tracing::instrument::Instrumented", "tracing_futures::Instrumented"], holds: { inner: 0 } },
  // A waker decides when a task runs, and time is not followed. With it, every await would depend on every other.
  {
    paths: ["std::{future::ResumeTy,task::{Context,Waker},thread::Scope,marker::PhantomData}"],
    holds: {},
  },
  {
    paths: [
      "std::{boxed::Box,pin::Pin,panic::AssertUnwindSafe,sync::PoisonError}",
      "std::mem::{ManuallyDrop,MaybeUninit,MaybeDangling}",
    ],
    holds: { inner: 0 },
  },
  { paths: ["std::option::Option"], holds: { "Some.0": 0 } },
  { paths: ["std::result::Result"], holds: { "Ok.0": 0, "Err.0": 1 } },
  { paths: ["std::ops::ControlFlow"], holds: { "Break.0": 0, "Continue.0": 1 } },
  { paths: ["std::task::Poll"], holds: { "Ready.0": 0 } },
  { paths: ["std::vec::Vec", "std::collections::VecDeque"], holds: { "[]": 0 } },
  { paths: ["std::collections::{HashMap,BTreeMap}"], holds: { keys: 0, "[]": 1, hasher: 2 } },
  { paths: ["std::iter::{Map,Filter,FilterMap}"], holds: { iter: 0, function: 1 } },
  { paths: ["std::future::PollFn", "tokio::future::poll_fn::PollFn"], holds: { function: 0 } },
  { paths: ["std::iter::{Enumerate,Copied,Cloned}"], holds: { iter: 0 } },
  { paths: ["std::iter::{Zip,Chain}"], holds: { iter: 0, other: 1 } },

  { paths: ["std::cell::{Cell,UnsafeCell,OnceCell}", "std::thread::LocalKey"], holds: { "value.cell": 0 } },
  { paths: ["std::cell::RefCell"], holds: { "value.cell": 0, "state.cell": null } },
  { paths: ["std::sync::{Mutex,RwLock}"], holds: { "value.cell": 0, "state.cell": null }, threads: true },
  { paths: ["std::sync::{atomic::*,OnceLock}"], holds: { "value.cell": 0 }, threads: true },
  {
    paths: ["std::cell::{Ref,RefMut}", "std::sync::{MutexGuard,RwLockReadGuard,RwLockWriteGuard}"],
    holds: { "value.*": 0, "state.*": null },
    drop: ["arg1.state.* <-"],
  },
  {
    paths: ["std::{rc::Rc,sync::Arc}"],
    holds: { "*.value": 0, "*.state.cell": null },
    drop: [...RELEASES_SHARE, "if arg1.*.state.cell: drop arg1.*.value"],
  },
  { paths: ["std::{rc,sync}::Weak"], holds: { "*.value": 0, "*.state.cell": null }, drop: RELEASES_SHARE },
  {
    paths: ["std::sync::mpsc::{Sender,SyncSender,Receiver}", "std::thread::{JoinHandle,ScopedJoinHandle}"],
    holds: { "*.value.cell": 0, "*.state.cell": null },
    threads: true,
    drop: [...RELEASES_SHARE, "if arg1.*.state.cell: drop arg1.*.value.cell"],
  },
];
