import fc from "fast-check";
import { compilePattern } from "../../validation/patterns/compilePattern";
import { parsePattern } from "../../validation/patterns/parsePattern";
import { stateSetMatcher } from "../../validation/patterns/stateSetMatcher";

function check(source, text) {
  const warnings = [];
  return { matches: compilePattern(source, (message) => warnings.push(message))(text), warnings };
}

const long = "a".repeat(10_000);

// A backtracking engine would not finish the ones that fail on `long`.
test.each([
  ["^\\d{5}(-\\d{4})?$", "12345-6789", "1".repeat(10_000)],
  ["^[a-z0-9]+(?:-[a-z0-9]+)*$", long + "-b", long + "-"],
  ["^\\d+(\\.\\d{1,2})?$", "9.95", "1".repeat(10_000) + ".123"],
  ["^(a|a)*$", long, long + "b"],
  ["^a*a*a*a*a*b$", long + "b", long],
  ["^(a+)+$", long, long + "b"],
  ["^.{1,10000}$", long, long + "a"],
  ["^.{1,65535}$", long, ""],
  ["^(?=.*\\d)(?=.*[a-z]).{8,}$", "password1", "password"],
  ["^(?!00000)\\d{5}(-\\d{4})?$", "12345-6789", "nope"],
  ["^(?=(a+)+$)", long, long + "b"],
  ["^(?=a)(a|a)*$", long, long + "b"],
  ["^(?!b)a*a*a*a*a*c", long + "c", long + "b"],
  ["(?<!un)happy", "so happy", "unhappy"],
  ["^(?<word>\\w+)-\\k<word>$", "ab-ab", "ab-ba"],
  ["^(\\w+)-\\1$", "ab-ab", "ab-ba"],
  ["^\\p{L}{2}$", "é𝒜", "é1"],
])("checks /%s/", (source, good, bad) => {
  expect(check(source, good)).toEqual({ matches: true, warnings: [] });
  expect(check(source, bad)).toEqual({ matches: false, warnings: [] });
});

test.each(["^(a+)+\\1$", "(a{999}){999}", "("])(
  "skips /%s/ with one warning that names it",
  (source) => {
    expect(check(source, long + "b")).toEqual({
      matches: true,
      warnings: [expect.stringContaining(source)],
    });
  },
);

test("agrees with RegExp", () => {
  const atom = fc.constantFrom(
    ...String.raw`a b 1 - . é ] } \d \W \s \S \. \\ \n \x61 \u00e9 \x5c \0 \cJ \/ [ab] [^a] [a-c1] [\d-a] [\]\\] [\b] [^] [] [\x2d] a{,2} 😀`.split(
      " ",
    ),
  );
  const quantifier = fc.constantFrom(
    "",
    "",
    "",
    "*",
    "+",
    "?",
    "*?",
    "+?",
    "??",
    "{2}",
    "{0}",
    "{1,}",
    "{1,3}?",
  );
  const { pattern } = fc.letrec((tie) => ({
    group: fc
      .tuple(fc.constantFrom("(", "(?:"), tie("pattern"))
      .map(([open, inner]) => `${open}${inner})`),
    lookaround: fc
      .tuple(fc.constantFrom("(?=", "(?!", "(?<=", "(?<!"), tie("pattern"))
      .map(([open, inner]) => `${open}${inner})`),
    term: fc.oneof(
      {
        weight: 5,
        arbitrary: fc
          .tuple(
            fc.oneof({ maxDepth: 2, depthIdentifier: "groups" }, atom, tie("group")),
            quantifier,
          )
          .map((parts) => parts.join("")),
      },
      fc.constantFrom("^", "$", "\\b", "\\B"),
      fc.oneof({ maxDepth: 2, depthIdentifier: "groups" }, atom, tie("lookaround")),
    ),
    pattern: fc
      .array(fc.array(tie("term"), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((options) => options.map((terms) => terms.join("")).join("|")),
  }));
  const text = fc.string({ unit: fc.constantFrom(..."aaab1-. é]\\\n\b\0😀"), maxLength: 6 });

  fc.assert(
    fc.property(
      pattern,
      fc.boolean(),
      fc.array(text, { minLength: 10 }),
      (inner, isAnchored, texts) => {
        const source = isAnchored ? `^(?:${inner})$` : inner;
        // Directly, since texts this short would be left to the engine.
        const matches = stateSetMatcher(parsePattern(new RegExp(source)));
        expect(texts.map(matches)).toEqual(texts.map((each) => new RegExp(source).test(each)));
      },
    ),
    { seed: 4, numRuns: 3000 },
  );
});
