// All that is known about the code apart from any one body: its items, types, models and policy.
import type { Body, Limits } from "@pcg/rust-mir";
import type { Crate } from "@pcg/rust-mir/toolchain";
import type { ModelTable } from "../models/model.js";
import { Contents } from "./contents.js";
import { type Item, Items } from "./items.js";
import { type Reach, reachOf } from "./reach.js";
import { NO_BINDINGS, Scope, Scopes } from "./scope.js";
import { type Type, Types } from "./type.js";

export interface Roles {
  readonly isSource: boolean;
  readonly isSink: boolean;
  readonly isSanitizer: boolean;
}

export interface Policy {
  /** What a function is, given all the paths that it goes by. */
  rolesOf(paths: readonly string[]): Roles;
}

export interface Settings {
  readonly models: ModelTable;
  readonly limits?: Partial<Limits>;
  readonly policy?: Policy;
  /** Leave out control dependence. */
  readonly explicitOnly?: boolean;
  readonly ignoreMutability?: boolean;
  readonly aliasByType?: boolean;
}

export class Program {
  readonly types = new Types();
  readonly items: Items;
  readonly scopes: Scopes;
  readonly contents: Contents;
  /** Whether a call can have effects that its arguments and result do not show. */
  readonly hasGlobals: boolean;
  private readonly reaches = new Map<Type, Reach>();

  /** Without crates only single bodies are seen, and `hasStatics` says whether theirs has any. */
  constructor(
    crates: readonly Crate[],
    readonly settings: Settings,
    hasStatics = false,
  ) {
    this.items = new Items(crates, settings.limits);
    this.scopes = new Scopes(this.types, this.items);
    this.hasGlobals =
      hasStatics || settings.policy !== undefined || settings.models.hasStatics || this.items.haveStatics();
    this.contents = new Contents(this.scopes, settings.models, this.hasGlobals);
  }

  /** The scope of a body that the caller has parsed, with its type parameters unknown. */
  scopeOf(body: Body): Scope {
    const { crates } = this.items;
    const isOwner = ({ bodies }: Crate): boolean =>
      bodies.some(({ id, name }) => id === body.id && name === body.name);
    const crate = crates.findIndex(({ layouts }) => layouts === body.layouts);
    return new Scope(this.scopes, crate >= 0 ? crate : crates.findIndex(isOwner), body, NO_BINDINGS);
  }

  reachOf(type: Type): Reach {
    let reach = this.reaches.get(type);
    if (!reach) {
      reach = reachOf(this.contents, type);
      this.reaches.set(type, reach);
    }
    return reach;
  }

  /** The body of a closure or coroutine. */
  closureOf(type: Type): Item | undefined {
    const item =
      type.kind === "closure" && type.crate !== undefined
        ? this.items.withId(type.crate, type.name)
        : undefined;
    return item?.name.startsWith("{closure#") ? item : undefined;
  }
}
