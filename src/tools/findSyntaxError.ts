const TOKEN =
  // eslint-disable-next-line no-control-regex -- JSON forbids these in strings
  /[ \t\r\n]*("[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\0-\x1f]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|[^ \t\r\n]|$)/y;

/**
 * Where a text stops being JSON, and why. `JSON.parse` gives no position in some versions of Node,
 * and its messages quote the text, which may hold an API key.
 */
export function findSyntaxError(text: string): { offset: number; reason: string } {
  const closers: string[] = [];
  let expected: "a value" | "a name in quotes" | '":"' | '","' = "a value";
  let previous = "";

  for (TOKEN.lastIndex = 0; ;) {
    const start = TOKEN.lastIndex;
    const token = TOKEN.exec(text)![1];
    const closer = closers[closers.length - 1];
    const isLiteral = token.length > 1 || /\d/.test(token);

    if (token === closer && (expected === '","' || previous === "{" || previous === "[")) {
      closers.pop();
      expected = '","';
    } else if (expected === "a value" && (token === "{" || token === "[")) {
      closers.push(token === "{" ? "}" : "]");
      if (token === "{") expected = "a name in quotes";
    } else if (expected === "a value" && isLiteral) expected = '","';
    else if (expected === "a name in quotes" && isLiteral && token[0] === '"') expected = '":"';
    else if (expected === '":"' && token === ":") expected = "a value";
    else if (expected === '","' && token === "," && closer) {
      expected = closer === "}" ? "a name in quotes" : "a value";
    } else {
      const wanted = expected !== '","' ? expected : closer ? `"," or "${closer}"` : "the end";
      if (!token) return { offset: start, reason: `expected ${wanted}, but the text ends` };
      const offset = TOKEN.lastIndex - token.length;
      if (token === '"') return { offset, reason: "a string is malformed or never closed" };
      const isComment = /^\/[/*]/.test(text.slice(offset, offset + 2));
      return {
        offset,
        reason: isComment ? "JSON allows no comments; remove them" : `expected ${wanted}`,
      };
    }
    previous = token;
  }
}
