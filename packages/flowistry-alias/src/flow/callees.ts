import type { AnalyseOptions } from "@pcg/pcg-core";
import type { Crate } from "@pcg/rust-mir/toolchain";
import type { Models, ModelTable } from "../models/model.js";
import { modelTable } from "../models/std.js";
import { Program } from "../program/program.js";
import { Instances } from "../solve/instances.js";

export interface MemoryOptions {
  /** Treat what lies behind a shared reference as writable. */
  readonly ignoreMutability?: boolean;
  /** Let any two references of one type alias, as an analysis without lifetimes must. */
  readonly aliasByType?: boolean;
  /** Models of functions and types, beside the built-in ones. Pass the same list each time, so that summaries are kept. */
  readonly models?: readonly Models[];
}

/** Keeps one analysis for each set of options. */
export class Analyses {
  private readonly known = new WeakMap<ModelTable, Instances[]>();

  constructor(
    private readonly crates: readonly Crate[],
    private readonly options: AnalyseOptions,
    private readonly hasStatics: boolean,
  ) {}

  under({ ignoreMutability = false, aliasByType = false, models: added }: MemoryOptions): Instances {
    const models = modelTable(added);
    const all = this.known.get(models) ?? [];
    this.known.set(models, all);
    const key = +ignoreMutability + 2 * +aliasByType;
    all[key] ??= new Instances(
      new Program(this.crates, { models, ignoreMutability, aliasByType }, this.hasStatics),
      this.options,
    );
    return all[key];
  }
}

/**
 * The functions of a crate, or of the crates of a workspace. Each is summarised when a call first needs it.
 *
 * @example
 * const flow = dependences(pcg, { callees: new Callees(crate) }); // looks into the crate's own functions
 */
export class Callees {
  /** @internal */
  readonly analyses: Analyses;

  constructor(crate: Crate, options?: AnalyseOptions);
  constructor(crates: readonly Crate[], options?: AnalyseOptions);
  constructor(crate: Crate | readonly Crate[], options: AnalyseOptions = {}) {
    this.analyses = new Analyses([crate].flat(), options, false);
  }
}
