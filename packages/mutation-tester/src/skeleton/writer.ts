import type { Mutant } from "../mutant.js";
import { branchTo, type Code } from "./code.js";

/** What an error on a line means. An error on a line without a role is one of the body itself. */
export type Role =
  /** The access that the mutant is about. */
  | { readonly kind: "access"; readonly mutant: Mutant }
  /** It must compile for these mutants to count: the access alone, or the use that follows it. */
  | { readonly kind: "control"; readonly mutants: readonly Mutant[] }
  /** It undoes a mutant's effect, so an error on it says nothing new. */
  | { readonly kind: "undo" };

export interface Line {
  readonly text: string;
  readonly role?: Role | undefined;
}

/** Writes the blocks of one function, each statement on a line of its own. The first block is open. */
export class Writer {
  readonly lines: Line[] = [{ text: "{" }];
  /** Custom MIR pairs these names with the blocks after the first, in order. */
  readonly blockNames: string[] = [];
  private freshBlocks = 0;

  freshBlock(): string {
    return `b${this.freshBlocks++}`;
  }

  begin(block: string): void {
    this.blockNames.push(block);
    this.lines.push({ text: `{ /* ${block} */` });
  }

  statement(text: string, role?: Role): void {
    this.lines.push({ text: `${text};${commentOn(role)}`, role });
  }

  /** Ends the open block. With no successor, the path ends. */
  endWithBranch(successors: readonly string[]): void {
    this.end(branchTo(successors));
  }

  write(code: readonly Code[]): void {
    for (const piece of code) {
      if (piece.kind === "statement") this.statement(piece.text);
      else {
        const next = this.freshBlock();
        this.end(piece.textFor(next));
        this.begin(next);
      }
    }
  }

  private end(terminator: string): void {
    this.lines.push({ text: `${terminator} };` });
  }
}

/** For the reader of a file that reproduces a disagreement. */
function commentOn(role: Role | undefined): string {
  switch (role?.kind) {
    case "access":
      return ` // ${role.mutant.mutator}`;
    case "control":
      return " // must compile";
    case "undo":
    case undefined:
      return "";
  }
}
