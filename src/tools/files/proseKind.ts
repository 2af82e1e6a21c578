/** The kinds of file in which teams keep plans and events for people to read. */
export function proseKind(text: string, path: string): string | undefined {
  const [first, second = ""] = text.trimStart().slice(0, 10_000).split("\n");
  if (/\.[ct]sv$/i.test(path)) return "CSV";
  if (
    /\.(mdx?|markdown)$/i.test(path) ||
    /^[ |:]*-{3,}[ :]*\|[ |:-]*$|^\|[ :]*-+[ |:-]*$/m.test(text)
  )
    return "Markdown";
  if (/\.ya?ml$/i.test(path)) return undefined;
  if (/^#{1,6} /.test(first) && !/^\s*[\w$]+:( |$)/m.test(text)) return "Markdown";
  const isTable = [",", ";", "\t"].some(
    (mark) => first.includes(mark) && (!second || second.includes(mark)),
  );
  return isTable && !/^[{[/]|:( |$)/.test(first) ? "CSV" : undefined;
}
