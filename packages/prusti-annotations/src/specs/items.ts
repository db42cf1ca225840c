// The functions of a workspace with their specifications, as `prusti-contracts` leaves them for a verifier:
//
//     #[prusti::spec_id = "1"] fn prusti_pre_item_f_1(x: u8) -> bool { x > 0 }
//     #[prusti::pre_spec_id_ref = "1"] #[prusti::pure] fn f(x: u8) -> u8 { .. }
import { analyse, type Pcg } from "@pcg/pcg-core";
import { type Body, DumpError, type Limits, type Span } from "@pcg/rust-mir";
import { type AttributedFunction, type BodyEntry, Crate, type SpecifiedCrate } from "@pcg/rust-mir/toolchain";
import { UnsupportedError } from "../check.js";
import { genericScope, type Scope } from "./instances.js";

/** The attribute that ties each kind of clause to its function. */
const LINKS = {
  requires: "pre_spec_id_ref",
  ensures: "post_spec_id_ref",
  afterExpiry: "pledge_spec_id_ref",
  demandedOnExpiry: "assert_pledge_spec_id_ref_lhs",
  promisedOnExpiry: "assert_pledge_spec_id_ref_rhs",
  predicate: "pred_spec_id_ref",
  pureIf: "pure_spec_id_ref",
} as const;

export type ClauseKind = keyof typeof LINKS;

export type Header = NonNullable<SpecifiedCrate["implsAndTraits"]>[number];

/** What means nothing beyond the attributes that are read here. */
const UNDERSTOOD = new Set<string>([
  ...Object.values(LINKS),
  ...["pure", "trusted", "abstract_predicate", "extern_spec", "specs_version", "type_models_to_model_fn"],
]);

/** A function, or a clause of one. */
export class Item {
  readonly name: string;

  constructor(
    readonly crate: SpecifiedItems,
    readonly declared: AttributedFunction,
  ) {
    this.name = declared.id.replace(/^.*-|#\d+$/g, "");
  }

  /** Absent for a trait's method without a default. */
  get entry(): BodyEntry | undefined {
    return this.crate.entryOf(this.declared.id);
  }

  /** In its crate: `List::push`, `<List as Drop>::drop` or `Shape::area`. */
  get path(): string {
    return this.entry?.name ?? this.declared.id.replaceAll("-", "::");
  }

  /** The same in each build. */
  get key(): string {
    return `${this.crate.name}::${this.path}`.replace(/_[0-9a-f]{32}/g, "");
  }

  get body(): Body | undefined {
    return this.entry && this.crate.bodyOf(this.entry);
  }

  get isPredicate(): boolean {
    return this.has("abstract_predicate") || this.has(LINKS.predicate);
  }

  /** A clause of `refine_spec`. */
  get isConditional(): boolean {
    return this.has("type_cond_spec_trait_bounds_in_where_clause");
  }

  /** That of the impl or trait which it is in. */
  get header(): Header | undefined {
    const owner = this.declared.id.replace(/-[^-]*$/, "");
    return this.declared.parent === "other" ? undefined : this.crate.headers.find(({ id }) => id === owner);
  }

  /** In the header of its impl, a constant parameter looks like a type. */
  get headerScope(): Scope {
    return { ...genericScope(this.crate.name, this.body as Body), parameters: this.header?.parameters };
  }

  has(attribute: string): boolean {
    return this.declared.attributes.some(([name]) => name === attribute);
  }

  clauses(kind: ClauseKind): Item[] {
    return this.declared.attributes.flatMap(([name, id]) =>
      name === LINKS[kind] ? [this.crate.clause(id)] : [],
    );
  }

  get hasContract(): boolean {
    return this.declared.attributes.some(([name]) => name.includes("_spec_id_ref"));
  }

  /** An attribute that a later release of `prusti-contracts` may have added. */
  get unknownAttribute(): string | undefined {
    return this.declared.attributes.find(([name]) => !UNDERSTOOD.has(name))?.[0];
  }

  /** Of a clause: where its expression starts, and as much of it as stands on that line. */
  get span(): Span | undefined {
    const { body } = this;
    const start = body?.variables.find(({ name }) => name === "prusti_result")?.span ?? this.entry?.span;
    return start && body && extendedAlongLine(start, body);
  }
}

/** The macros add impls and closures, which changes the numbers of the others. */
export function unnumbered(name: string): string {
  return name.replace(/#\d+/g, "");
}

function extendedAlongLine(start: Span, { blocks }: Body): Span {
  const spans = blocks.flatMap((it) => [...it.statements, it.terminator]).flatMap(({ span }) => span ?? []);
  const ends = spans.filter(
    ({ file, line, endLine }) => file === start.file && line === start.line && endLine === line,
  );
  return start.endLine > start.line
    ? start
    : { ...start, endColumn: Math.max(start.endColumn, ...ends.map((it) => it.endColumn)) };
}

/** One crate, from the build that keeps its specifications. */
export class SpecifiedItems {
  readonly name: string;
  readonly dumped: Crate;
  /** Without the clauses. */
  readonly functions: readonly Item[];
  readonly typeInvariants: readonly Item[];
  readonly headers: readonly Header[];
  /** The paths of those that it declares. */
  readonly traits: ReadonlySet<string>;
  private plainNames: ReadonlySet<string> | undefined;
  private readonly owners = new Map<Item | undefined, Item>();
  private readonly clausesById = new Map<string, Item>();
  private readonly entries = new Map<string, BodyEntry>();
  private readonly bodies = new Map<BodyEntry, Body>();
  private readonly graphs = new Map<Body, Pcg>();

  constructor(
    readonly specified: SpecifiedCrate,
    private readonly limits: Partial<Limits> | undefined,
  ) {
    this.dumped = Crate.open(specified.handle);
    this.name = this.dumped.name;
    for (const entry of this.dumped.bodies) this.entries.set(entry.id, entry);
    // A function that is declared in a closure has no closure in its declared id.
    for (const entry of this.dumped.bodies) {
      const id = entry.id.replace(/\{closure#\d+\}-/g, "");
      if (entry.kind === "function" && !this.entries.has(id)) this.entries.set(id, entry);
    }
    const all = specified.functions.map((it) => new Item(this, it));
    for (const item of all)
      for (const [name, id] of item.declared.attributes)
        if (name === "spec_id") this.clausesById.set(id, item);
    this.functions = all.filter((it) => !it.has("spec_only"));
    this.typeInvariants = all.filter((it) => it.has("type_invariant_spec"));
    this.headers = specified.implsAndTraits ?? [];
    this.traits = new Set(this.headers.flatMap(({ isTrait, trait }) => (isTrait && trait ? [trait] : [])));
    for (const item of this.functions)
      for (const [name, id] of item.declared.attributes)
        if (name.includes("_spec_id_ref")) this.owners.set(this.clausesById.get(id), item);
  }

  /** The function that a clause belongs to, or the function itself. */
  functionOf(item: Item): Item {
    return this.owners.get(item) ?? item;
  }

  isInPlainBuild({ path }: Item): boolean {
    this.plainNames ??= new Set(Crate.open(this.specified.plain).bodies.map(({ name }) => unnumbered(name)));
    return this.plainNames.has(unnumbered(path));
  }

  entryOf(id: string): BodyEntry | undefined {
    return this.entries.get(id);
  }

  clause(id: string): Item {
    const clause = this.clausesById.get(id);
    if (!clause?.entry) throw new UnsupportedError("a clause that rustc did not dump");
    return clause;
  }

  bodyOf(entry: BodyEntry): Body {
    try {
      const body = this.bodies.get(entry) ?? this.dumped.body(entry, this.limits);
      this.bodies.set(entry, body);
      return body;
    } catch (error) {
      if (error?.constructor !== DumpError) throw error;
      const reason = `a specification that pcg cannot read (${(error as DumpError).message})`;
      throw new UnsupportedError(reason, { span: entry.span, cause: error });
    }
  }

  graphOf(body: Body): Pcg {
    const pcg = this.graphs.get(body) ?? analyse(body, { seconds: this.limits?.seconds });
    this.graphs.set(body, pcg);
    return pcg;
  }
}
