import type { Token, Tokens } from "ret";
import { TokenType, type ParsedPattern } from "./parsePattern.js";

/** Counted repetition copies its body, so `(a{999}){999}` needs a limit. */
const MAX_STATES = 50_000;
/** Visits to states for one value: some tens of milliseconds. */
const MAX_STEPS = 3_000_000;

interface State {
  next: State[];
  /** The stand-in of the atom that this state consumes. */
  atom?: number;
  /** `^`, `$`, `b` or `B`. */
  position?: string;
  /** Tells whether the state is in the current set already. */
  visitedAt?: object;
}

const isWord = (char = "") => /\w/.test(char);

function holds(position: string, chars: ArrayLike<string>, index: number): boolean {
  if (position === "^") return index === 0;
  if (position === "$") return index === chars.length;
  return (isWord(chars[index - 1]) !== isWord(chars[index])) === (position === "b");
}

/** Builds the states from the end backwards. Throws for what they cannot express. */
function buildStates(tree: Tokens, end: State): State {
  let size = 0;

  function sequence(tokens: Token[], next: State): State {
    return tokens.reduceRight((after, token) => build(token, after), next);
  }

  function build(token: Tokens, next: State): State {
    if (++size > MAX_STATES) throw new RangeError("too many states");
    if (token.type === TokenType.CHAR) return { atom: token.value, next: [next] };
    if (token.type === TokenType.POSITION) return { position: token.value, next: [next] };
    if (token.type === TokenType.REPETITION) {
      let first = next;
      if (token.max === Infinity) {
        first = { next: [next] };
        first.next.push(build(token.value, first));
      } else {
        for (let i = token.min; i < token.max; i++)
          first = { next: [build(token.value, first), next] };
      }
      for (let i = 0; i < token.min; i++) first = build(token.value, first);
      return first;
    }
    if (token.type === TokenType.ROOT || (token.type === TokenType.GROUP && !isLookaround(token))) {
      return { next: (token.options ?? [token.stack!]).map((option) => sequence(option, next)) };
    }
    throw new RangeError("lookaround or a backreference");
  }

  return build(tree, end);
}

export function isLookaround(token: Tokens): boolean {
  return "followedBy" in token || "notFollowedBy" in token;
}

/**
 * Follows every way through the pattern at once, so its time grows only in line with the text.
 * The matcher gives `undefined` if even that is too long.
 */
export function stateSetMatcher(
  pattern: ParsedPattern,
): (chars: ArrayLike<string>) => boolean | undefined {
  const end: State = { next: [] };
  const start = buildStates(pattern.tree, end);

  return (chars) => {
    let pending: State[] = [];
    for (let index = 0, steps = 0; index <= chars.length; index++) {
      const here = {};
      const following: State[] = [];
      // A match may begin anywhere.
      for (let state: State | undefined = start; state; state = pending.pop()) {
        if (state === end) return true;
        if (++steps > MAX_STEPS) return undefined;
        if (state.visitedAt === here) continue;
        state.visitedAt = here;
        if (state.atom) {
          if (pattern.accepts(state.atom, chars[index] ?? "")) following.push(state.next[0]);
        } else if (!state.position || holds(state.position, chars, index)) {
          for (const next of state.next) pending.push(next);
        }
      }
      pending = following;
    }
    return false;
  };
}
