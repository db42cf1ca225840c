// Generates functions without inputs, of iterators, loops and edits to collections. Each ends with a tuple of all that it has computed.
import { Random } from "../random.js";

/** An iterator, what Rust lets one do with it, and how to make a number of its item `it`. */
interface Chain {
  readonly text: string;
  readonly number: string;
  readonly isReversible: boolean;
  readonly isExact: boolean;
}

const DECLARATIONS = [
  "let (mut x, mut y, mut n) = (Ki64, Ki64, 0usize);",
  "let mut pair = (Ki64, vec![Ku8; K]);",
  "let data = DATA; let text = TEXT; let mut owned = String::from(text);",
  "let mut heap = std::collections::BinaryHeap::new(); heap.push(1u8);",
];
const HOLES: Readonly<Record<string, readonly string[]>> = {
  DATA: ["vec![3u8, 1, 4, 1, 5]", "vec![2u8; K]", "Vec::from([7u8, 0])"],
  TEXT: ['""', '"a"', '" é b "', '"a\\n\\nbb\\n"', '"aa a"'],
  PLACE: ["x", "y", "pair.0"],
  TERM: ["x", "y", "pair.0", "K", "K", "(n as i64)", "(pair.1.len() as i64)"],
  TEST: ["PLACE < TERM", "PLACE <= TERM", "PLACE > TERM", "PLACE != TERM", "n % 2 == 0"],
  SEEN: ["(x, y, pair.0, n, pair.1.len(), owned.len(), heap.len())"],
  STEP: [
    "PLACE += K;",
    "PLACE -= K;",
    "PLACE += 1;",
    "PLACE = if PLACE < K { K + 4 } else { K - 3 };",
    "PLACE = TERM;",
    "PLACE = (PLACE + TERM) / 2;",
    "{ let r = if TEST { &mut x } else { &mut y }; *r += 1; }",
    "if TEST { STEP }",
    "if TEST { STEP } else { STEP }",
    "for _ in 0..K { STEP }",
    "n += 1;",
    "pair.1.push(0);",
    "pair.1.pop();",
    "pair.1.truncate(K);",
    "pair.1.dedup();",
    "pair.1.retain(|it| *it > 1);",
    "pair.1.append(&mut data.clone());",
    "pair.1.extend([1, 1]);",
    "owned.pop();",
    "owned.push('é');",
    "owned = owned.TRIM().to_string();",
    "if let Some(rest) = owned.STRIP { owned = rest.to_string(); }",
    "heap.push(0);",
    "heap.pop();",
  ],
  TRIM: ["trim", "trim_start", "trim_end"],
  STRIP: ['strip_prefix("a")', "strip_suffix('é')", "strip_prefix(char::is_whitespace)"],
  JUMP: ["", "", "if TEST { break; }", "if TEST { continue; }", "if TEST { break 'seen SEEN; }"],
};

const SOURCES: readonly (readonly [text: string, number: string, isReversible: boolean, isExact: boolean])[] =
  [
    ["(Kusize..K)", "it", true, true],
    ["(Ku8..=K)", "it", true, true],
    ["data.iter().copied()", "it", true, true],
    ["data.clone().into_iter()", "it", true, true],
    ["data.windows(2)", "it.len()", true, true],
    ["data.rchunks(2)", "it.len()", true, true],
    ["text.bytes()", "it", true, true],
    ["text.chars()", "it", true, false],
    ["text.char_indices()", "it.0", true, false],
    ["text.lines()", "it.len()", true, false],
    ["text.split('a')", "it.len()", true, false],
    ['text.split("")', "it.len()", false, false],
    ["text.split_whitespace()", "it.len()", true, false],
  ];

/** The lines of a block that gives a tuple of numbers. */
export function generateBlock(seed: number): string[] {
  const random = new Random(`block ${seed}`);
  const fill = (template: string): string =>
    template.replace(/\b(?:K(?![A-Z])|[A-Z]{4,5}\b)/g, (hole) =>
      hole === "K" ? `${random.below(6)}` : fill(random.pick(HOLES[hole])),
    );
  const { text } = chain(random, random.below(2));
  const body = "STEP JUMP STEP STEP n += 1;";
  const use = (target: string): string => {
    const { text, number } = chain(random, 1 + random.below(4));
    const next = `match rest.next() { Some(it) => ${number} as i64, None => -1 }`;
    return random.pick([
      `${target} = ${text}.count() as i64;`,
      `${target} = ${text}.map(|it| ${number} as u8).collect::<Vec<_>>().len() as i64;`,
      `let mut rest = ${text}; ${target} = ${next};`,
      `let mut rest = ${text}; ${target} = ${next} + 10 * ${next};`,
      `let mut rest = ${text}.peekable(); ${target} = rest.peek().is_some() as i64 + 2 * ${next};`,
      `for it in ${text} { ${target} = ${number} as i64; n += 1; }`,
    ]);
  };
  const code = random.pick([
    ["x", "y", "pair.0"].map(use),
    ["x", "y", "pair.0"].map(use),
    [`for _ in ${text} { ${body} }`],
    [`while n < 2 + K { n += 1; STEP JUMP STEP STEP }`, "STEP STEP"],
  ]);
  return ["'seen: {", ...DECLARATIONS, ...code, "SEEN }"].map(fill);
}

function chain(random: Random, length: number): Chain {
  if (length === 0) {
    const [text, number, isReversible, isExact] = random.pick(SOURCES);
    return { text, number, isReversible, isExact };
  }
  const inner = chain(random, length - 1);
  const { text, number, isReversible, isExact } = inner;
  const counts = { ...inner, isReversible: isReversible && isExact };
  const within = (field: number): string => number.replace("it", `it.${field}`);
  const other = chain(random, 0);
  return random.pick([
    { ...inner, text: isReversible ? `${text}.rev()` : text },
    { ...counts, text: `${text}.${random.pick(["skip(K)", "take(K)", "step_by(2)"])}` },
    { ...counts, text: `${text}.${random.pick(["skip(1)", "take(K)"])}` },
    { ...counts, text: `${text}.enumerate()`, number: "it.0" },
    { ...counts, text: `${text}.enumerate()`, number: random.pick(["it.0", within(1)]) },
    { ...counts, text: `${text}.enumerate().skip(1)`, number: "it.0" },
    { ...inner, text: `${text}.peekable()` },
    { ...inner, text: `${text}.map(|it| ${number} as u8)`, number: "it" },
    { ...inner, text: `${text}.filter(|&it| ${number} as u8 % 2 == 1)`, isExact: false },
    {
      ...inner,
      text: `${text}.skip_while(|&it| (${number} as u8) < 2)`,
      isReversible: false,
      isExact: false,
    },
    { text: `${text}.zip(${other.text})`, number: within(0), isReversible: false, isExact: false },
    {
      text: `${text}.map(|it| ${number} as u8).chain(data.iter().copied())`,
      number: "it",
      isReversible,
      isExact: false,
    },
  ]);
}
