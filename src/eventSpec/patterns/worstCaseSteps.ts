import type { Root, Token, Tokens } from "ret";
import { TokenType } from "./parsePattern.js";
import { isLookaround } from "./stateSetMatcher.js";

/** In how many ways a part can match, and the steps it takes to try them all. */
interface Cost {
  ways: number;
  steps: number;
}

/**
 * An upper bound on a backtracking engine's work for a text of `length`. `safe-regex2` only looks
 * for nested repetition, and passes `(a|a)*` and `a*a*a*a*a*`.
 */
export function worstCaseSteps(tree: Root, length: number): number {
  function ofSequence(tokens: Token[]): Cost {
    return tokens.map(of).reduce(
      (before, cost) => ({
        ways: before.ways * cost.ways,
        steps: before.steps + before.ways * cost.steps,
      }),
      { ways: 1, steps: 1 },
    );
  }

  function of(token: Tokens): Cost {
    if (token.type === TokenType.REPETITION) {
      const body = of(token.value);
      const most = Math.min(token.max, Math.max(length, token.min));
      const paths = body.ways ** most;
      return { ways: paths * (most - token.min + 1), steps: paths * (most + 1) * body.steps };
    }
    if (token.type === TokenType.ROOT || token.type === TokenType.GROUP) {
      const options = (token.options ?? [token.stack!]).map(ofSequence);
      const sum = (key: keyof Cost) => options.reduce((total, cost) => total + cost[key], 0);
      // The engine never backtracks into a lookaround.
      return { ways: isLookaround(token) ? 1 : sum("ways"), steps: sum("steps") };
    }
    return { ways: 1, steps: token.type === TokenType.REFERENCE ? length : 1 };
  }

  const first = tree.stack?.[0];
  const isAnchored = first?.type === TokenType.POSITION && first.value === "^";
  return of(tree).steps * (isAnchored ? 1 : length + 1);
}
