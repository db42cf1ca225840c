export { type Case, type Judged, type Judgement, type JudgeOptions, judge } from "./judge/judge.js";
export { MUTATORS, type Mutant, type Mutator, mutantDiff } from "./mutant.js";
export type { Claims, ClaimsAt } from "./mutators.js";
export { generateMutants, type SampleOptions } from "./sample.js";
export { judgeInSource } from "./source/judge-in-source.js";
