// Matches the paths of a policy against the functions that the code calls.
import { distance } from "fastest-levenshtein";
import type { Policy, Roles } from "../program/program.js";
import { lastSegment, normalPath } from "../program/type.js";

/** A policy that cannot be checked, such as one whose sink is no function. */
export class PolicyError extends Error {
  override readonly name = "PolicyError";
}

export interface Paths {
  /** Functions whose results, and what they write through their arguments, are followed. */
  readonly sources: readonly string[];
  /** Functions that must not get that as an argument. */
  readonly sinks: readonly string[];
  /** Functions whose results are clean, whatever they are given. */
  readonly sanitizers?: readonly string[];
}

const NEAR_NAMES = 4;

interface Pattern {
  readonly role: "source" | "sink" | "sanitizer";
  readonly written: string;
  readonly path: string;
}

export class PathPolicy implements Policy {
  private readonly patterns: readonly Pattern[];
  private readonly matched = new Set<Pattern>();
  private readonly matches = new Map<string, readonly Pattern[]>();

  constructor({ sources, sinks, sanitizers = [] }: Paths) {
    if (sources.length === 0 || sinks.length === 0)
      throw new PolicyError("a policy needs a source and a sink");
    const patterns = (role: Pattern["role"], all: readonly string[]): Pattern[] =>
      all.map((written) => ({
        role,
        written,
        path: normalPath(
          written
            .trim()
            .replace(/^(?:crate)?::/, "")
            .replace(/\(\)$/, ""),
        ),
      }));
    this.patterns = [
      ...patterns("source", sources),
      ...patterns("sink", sinks),
      ...patterns("sanitizer", sanitizers),
    ];
  }

  rolesOf(paths: readonly string[]): Roles {
    const found = paths.flatMap((path) => this.match(path));
    const has = (role: Pattern["role"]): boolean => found.some((it) => it.role === role);
    return { isSource: has("source"), isSink: has("sink"), isSanitizer: has("sanitizer") };
  }

  /** Throws unless each path has matched one of the functions that were asked about. */
  requireMatches(): void {
    const missing = this.patterns.filter((it) => !this.matched.has(it));
    if (missing.length === 0) return;
    const describe = ({ role, written, path }: Pattern): string => {
      const near = this.nearNames(path);
      return `the ${role} ${written} matches no function that the code defines or calls${near.length > 0 ? `. Near names: ${near.join(", ")}` : ""}`;
    };
    throw new PolicyError(missing.map(describe).join("\n"));
  }

  private match(path: string): readonly Pattern[] {
    let found = this.matches.get(path);
    if (!found) {
      found = this.patterns.filter((it) => path === it.path || path.endsWith(`::${it.path}`));
      for (const pattern of found) this.matched.add(pattern);
      this.matches.set(path, found);
    }
    return found;
  }

  /** Each name is compared by as many of its last segments as the path has, with the last counting most. */
  private nearNames(path: string): string[] {
    const count = path.split("::").length;
    const distanceTo = (name: string): number =>
      2 * distance(lastSegment(name), lastSegment(path)) +
      distance(name.split("::").slice(-count).join("::"), path);
    const ranked = [...this.matches.keys()]
      .filter((name) => !name.includes("{") && isNear(lastSegment(name), lastSegment(path)))
      .map((name) => ({ name, distance: distanceTo(name) }))
      .sort((a, b) => a.distance - b.distance || a.name.length - b.name.length || (a.name < b.name ? -1 : 1));
    const near: string[] = [];
    for (const { name } of ranked) {
      if (near.length === NEAR_NAMES) break;
      if (!near.some((it) => name.endsWith(`::${it}`))) near.push(name);
    }
    return near;
  }
}

/** `var` and `raw` are not near, but `var_os`, `vars` and `vra` are. */
function isNear(name: string, written: string): boolean {
  const letters = (it: string): string => [...it].sort().join("");
  if (name.includes(written) || letters(name) === letters(written)) return true;
  return distance(name, written) <= Math.max(1, Math.floor(written.length * 0.4));
}
