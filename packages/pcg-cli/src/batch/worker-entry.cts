// Piscina loads this file with `require`. Node 20 aborts the whole process if a thread is ended while
// it requires an ES module, as happens when a build fails at once, so the worker is imported instead.
const loading = import("./worker.js");

export = async (task: Parameters<Awaited<typeof loading>["default"]>[0]): Promise<unknown> =>
  (await loading).default(task);
