import type { Group, Token } from "./parsePattern.js";

/** In how many ways a part can match, and the steps it takes to try them all. */
interface Cost {
  ways: number;
  steps: number;
}

/** An upper bound on a backtracking engine's work for a text of `length`. */
export function worstCaseSteps(pattern: Group, length: number): number {
  /** A lookbehind is matched from its last token to its first. */
  function ofSequence(tokens: Token[], isBackward: boolean): Cost {
    const costs = tokens.map((token) => of(token, isBackward));
    return (isBackward ? costs.reverse() : costs).reduce(
      (before, cost) => ({
        ways: before.ways * cost.ways,
        steps: before.steps + before.ways * cost.steps,
      }),
      { ways: 1, steps: 1 },
    );
  }

  function of(token: Token, isBackward: boolean): Cost {
    if (token.kind === "repeat") {
      const body = of(token.body, isBackward);
      const most = Math.min(token.max, length + token.min);
      const paths = body.ways ** most;
      return { ways: paths * (most - token.min + 1), steps: paths * (most + 1) * body.steps };
    }
    if (token.kind === "group") {
      const direction = token.look ? token.look[0] === "<" : isBackward;
      const options = token.options.map((tokens) => ofSequence(tokens, direction));
      const sum = (key: keyof Cost) => options.reduce((total, cost) => total + cost[key], 0);
      // The engine never backtracks into a lookaround.
      return { ways: token.look ? 1 : sum("ways"), steps: sum("steps") };
    }
    return { ways: 1, steps: token.kind === "native" ? length : 1 };
  }

  const isAnchored = pattern.options.every(
    ([first]) => first?.kind === "position" && first.text === "^",
  );
  return of(pattern, false).steps * (isAnchored ? 1 : length + 1);
}
