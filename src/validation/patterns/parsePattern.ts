export interface Group {
  kind: "group";
  options: Token[][];
  /** For a lookaround: `=`, `!`, `<=` or `<!`. */
  look?: string;
}

export type Token =
  | Group
  /**
   * A character, class or escape. `RegExp` matches it, because it cannot backtrack on one
   * character.
   */
  | { kind: "atom"; regExp: RegExp }
  /** `^`, `$`, `\b` or `\B`. */
  | { kind: "position"; text: string }
  | { kind: "repeat"; body: Token; min: number; max: number }
  /** A backreference, or a group's own flags: only the engine can match these. */
  | { kind: "native" };

/** One lexeme of a valid pattern. The groups: an opening, other syntax, a quantifier, a reference. */
const LEXEME =
  /(\((?:\?<[=!]|\?<[^>]+>|\?[=!]|\?[^:]*:)?)|([)|^$]|\\[bB])|([*+?]|\{\d+(?:,\d*)?\})\??|(\\[1-9]\d*|\\k<[^>]+>)|\[(?:\\[^]|[^\]\\])*\]|\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|0[0-7]{0,2}|[^])|[^]/;
const UNICODE_LEXEME = /\\[pPu]\{[^}]+\}|[\ud800-\udbff][\udc00-\udfff]/;

function boundsOf(quantifier: string): { min: number; max: number } {
  if (quantifier[0] !== "{") {
    return { min: quantifier === "+" ? 1 : 0, max: quantifier === "?" ? 1 : Infinity };
  }
  const [min, max = min] = quantifier.slice(1, -1).split(",");
  return { min: Number(min), max: max ? Number(max) : Infinity };
}

/** The structure of a pattern that `RegExp` has accepted. */
export function parsePattern({ source, flags }: RegExp): Group {
  const lexeme = new RegExp((flags ? UNICODE_LEXEME.source + "|" : "") + LEXEME.source, "g");
  const open: Group[] = [{ kind: "group", options: [[]] }];

  for (let match; (match = lexeme.exec(source));) {
    const [text, opening, syntax, quantifier, reference] = match;
    const { options } = open[open.length - 1];
    const tokens = options[options.length - 1];

    if (opening) {
      const look = /^\(\?(<?[=!])/.exec(opening)?.[1];
      const group: Group = { kind: "group", options: [[]], look };
      if (/^\(\?[\w-]/.test(opening)) tokens.push({ kind: "native" });
      tokens.push(group);
      open.push(group);
    } else if (syntax === ")") open.pop();
    else if (syntax === "|") options.push([]);
    else if (syntax) tokens.push({ kind: "position", text });
    else if (quantifier)
      tokens.push({ kind: "repeat", body: tokens.pop()!, ...boundsOf(quantifier) });
    else if (reference) tokens.push({ kind: "native" });
    else tokens.push({ kind: "atom", regExp: new RegExp(`^${text}$`, flags) });
  }
  return open[0];
}
