import type { Group, Token } from "./parsePattern.js";

/** Counted repetition copies its body, so `(a{999}){999}` needs a limit. */
const MAX_STATES = 50_000;
/** Visits to states for one value: some tens of milliseconds. */
const MAX_STEPS = 3_000_000;

type Chars = ArrayLike<string>;

interface State {
  next: State[];
  /** What this state consumes. */
  atom?: RegExp;
  /** What must hold at this place in the text. */
  holds?(chars: Chars, index: number): boolean;
  /** Shows whether the state is already in the current set. */
  visitedAt?: object;
}

/** The states of the pattern, or of one of its lookarounds. */
interface Machine {
  start: State;
  end: State;
  /** A lookahead reads from the text's end, and so finds all the places where it holds at once. */
  isBackward: boolean;
  /** The places in the current text where a match of it ends. */
  matchesAt: boolean[];
}

const isWord = (char = "") => /\w/.test(char);

function isAt(position: string, chars: Chars, index: number): boolean {
  if (position === "^") return index === 0;
  if (position === "$") return index === chars.length;
  return (isWord(chars[index - 1]) !== isWord(chars[index])) === (position === "\\b");
}

/** Each machine comes after those that it consults. Throws for what states cannot express. */
function buildMachines(pattern: Group): Machine[] {
  const machines = new Map<Group, Machine>();
  let size = 0;

  function machineOf(group: Group, isBackward: boolean): Machine {
    if (!machines.has(group)) {
      const end = { next: [] };
      const start = choice(group, end, isBackward);
      machines.set(group, { start, end, isBackward, matchesAt: [] });
    }
    return machines.get(group)!;
  }

  /** States are built from the last that is read to the first. */
  function choice({ options }: Group, next: State, isBackward: boolean): State {
    const prepend = (after: State, token: Token) => build(token, after, isBackward);
    return {
      next: options.map((tokens) =>
        isBackward ? tokens.reduce(prepend, next) : tokens.reduceRight(prepend, next),
      ),
    };
  }

  function build(token: Token, next: State, isBackward: boolean): State {
    if (++size > MAX_STATES || token.kind === "native") throw new RangeError("beyond states");
    if (token.kind === "atom") return { atom: token.regExp, next: [next] };
    if (token.kind === "position") {
      return { holds: (chars, index) => isAt(token.text, chars, index), next: [next] };
    }
    if (token.kind === "group") {
      if (!token.look) return choice(token, next, isBackward);
      const machine = machineOf(token, token.look[0] !== "<");
      const isWanted = token.look.endsWith("=");
      return { holds: (_, index) => !!machine.matchesAt[index] === isWanted, next: [next] };
    }

    let first = next;
    if (token.max === Infinity) {
      first = { next: [next] };
      first.next.push(build(token.body, first, isBackward));
    } else {
      for (let i = token.min; i < token.max; i++) {
        first = { next: [build(token.body, first, isBackward), next] };
      }
    }
    for (let i = 0; i < token.min; i++) first = build(token.body, first, isBackward);
    return first;
  }

  machineOf(pattern, false);
  return Array.from(machines.values());
}

/**
 * Follows every path through the pattern at once, so its time grows linearly with the text. The
 * matcher returns `undefined` if even that takes too long.
 */
export function stateSetMatcher(pattern: Group): (chars: Chars) => boolean | undefined {
  const machines = buildMachines(pattern);
  const whole = machines[machines.length - 1];

  return (chars) => {
    let steps = 0;
    for (const machine of machines) {
      let pending: State[] = [];
      machine.matchesAt = [];
      for (let read = 0; read <= chars.length; read++) {
        const index = machine.isBackward ? chars.length - read : read;
        const char = chars[machine.isBackward ? index - 1 : index] ?? "";
        const here = {};
        const following: State[] = [];
        // A match may begin anywhere.
        for (let state: State | undefined = machine.start; state; state = pending.pop()) {
          if (state === whole.end) return true;
          if (++steps > MAX_STEPS) return undefined;
          if (state.visitedAt === here) continue;
          state.visitedAt = here;
          if (state === machine.end) machine.matchesAt[index] = true;
          else if (state.atom) {
            if (state.atom.test(char)) following.push(state.next[0]);
          } else if (!state.holds || state.holds(chars, index)) {
            for (const next of state.next) pending.push(next);
          }
        }
        pending = following;
      }
    }
    return false;
  };
}
