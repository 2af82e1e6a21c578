import { compilePattern } from "../../.build/es2017/validation/patterns/compilePattern.js";
import { verdict } from "./common.mjs";

/** Patterns that backtrack, or look as if they might, each with the character to repeat. */
const CASES = [
  ["^\\d{5}(-\\d{4})?$", "1"],
  ["^[a-z0-9]+(?:-[a-z0-9]+)*$", "a"],
  ["^\\d+(\\.\\d{1,2})?$", "1"],
  ["^(?!00000)\\d+(-\\d{4})?$", "1"],
  ["^(a|a)*$", "a"],
  ["^a*a*a*a*a*b$", "a"],
];

export function patterns() {
  const times = CASES.map(([source, char]) => {
    const start = performance.now();
    if (compilePattern(source, console.warn)(char.repeat(9999) + "!"))
      throw new Error(`/${source}/ matched.`);
    return performance.now() - start;
  });
  const slowest = Math.max(...times);
  verdict(
    "Slowest pattern on 10,000 characters",
    `${slowest.toFixed(0)} ms`,
    "100 ms",
    slowest < 100,
  );
}
