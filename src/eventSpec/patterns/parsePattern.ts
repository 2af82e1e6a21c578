import ret, { type Root, type types } from "ret";

/** `ret` hangs its enum on the function, where an ES module's named import cannot find it. */
export const TokenType = (ret as unknown as { types: typeof types }).types;

/** Stand-ins for atoms count up from here, clear of all pattern syntax. */
const FIRST_ATOM = 0x100;

/** One lexeme of a valid pattern. The groups: syntax to keep, a quantifier, a backreference. */
const LEXEME =
  /(\(\?<[=!]|\(\?<[^>]+>|\(\?[^]|[()|^$]|\\[bB])|([*+?]|\{\d+(?:,\d*)?\})\??|(\\[1-9]\d*|\\k<[^>]+>)|\[(?:\\[^]|[^\]\\])*\]|\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|0[0-7]{0,2}|[^])|[^]/;
const UNICODE_LEXEME = /\\[pPu]\{[^}]+\}|[\ud800-\udbff][\udc00-\udfff]/;

export interface ParsedPattern {
  /** The pattern's structure, with a stand-in character for each atom. */
  skeleton: string;
  tree: Root;
  /** Whether the atom behind a stand-in accepts a character. */
  accepts(standIn: number, char: string): boolean;
}

/**
 * `ret` misreads lazy quantifiers, lookbehind and some escapes. So it is given only the structure,
 * and the engine judges each atom (a character, class or escape), where nothing can backtrack.
 */
export function parsePattern({ source, flags }: RegExp): ParsedPattern {
  const atoms: RegExp[] = [];
  const lexeme = new RegExp((flags ? UNICODE_LEXEME.source + "|" : "") + LEXEME.source, "g");

  const skeleton = source.replace(
    lexeme,
    (text, syntax?: string, quantifier?: string, reference?: string) => {
      // Only a lookbehind's cost is read from the tree, and that equals a lookahead's.
      if (syntax) return syntax.replace(/<[=!]/, "=").replace(/\?<.*/, "");
      if (quantifier) return quantifier;
      if (reference) return "()\\1";
      const atom = new RegExp(`^${text}$`, flags);
      return String.fromCharCode(FIRST_ATOM + atoms.push(atom) - 1);
    },
  );
  return {
    skeleton,
    tree: ret(skeleton),
    accepts: (standIn, char) => atoms[standIn - FIRST_ATOM].test(char),
  };
}
