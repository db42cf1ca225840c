export { type Judged, type JudgeOptions, judge } from "./judge/judge.js";
export type { Judgement } from "./judge/verdict.js";
export { LEFT_OUT_REASONS, type LeftOutCounts, type LeftOutReason } from "./left-out.js";
export {
  type Case,
  MUTATORS,
  type Mutant,
  type Mutator,
  mutantDiff,
  TESTED_EDGES,
  type TestedEdge,
} from "./mutant.js";
export type { Claims, ClaimsAt } from "./mutators/claims.js";
export { generateMutants, prepareCase, type SampleOptions } from "./mutators/sample.js";
export { judgeInSource } from "./source/judge-in-source.js";
