// People strike through what is no longer part of a plan, and the library that reads a workbook gives
// no styles. So such text is replaced in the workbook's XML, by the mark that Markdown has for it.

const STRIKE = /<strike( val=.(1|true).)? ?\/?>/;
const STRUCK = "<t>~~struck through~~</t>";

/** The elements with this name in the first element called `list`. */
function elementsOf(xml: string, list: string, name: string): string[] {
  const start = xml.indexOf(`<${list}`);
  return xml
    .slice(start, xml.indexOf(`</${list}>`, start))
    .split(RegExp(`<${name}\\b`))
    .slice(1);
}

/** Splitting before each start tag keeps the time linear, whatever tags are left open. */
const changeEach = (xml: string, name: string, change: (element: string) => string) =>
  xml
    .split(RegExp(`(?=<${name}[ >])`))
    .map(change)
    .join("");

/** For a cell of which only a part is struck through. */
function withoutStruckRuns(text: string): string {
  if (!STRIKE.test(text)) return text;
  const rest = changeEach(text, "r", (run) =>
    STRIKE.test(run) ? run.replace(/^<r[ >][^]*?<\/r>/, "") : run,
  );
  return /<t[ >]/.test(rest) ? rest : rest.replace(/<\/(si|is)>/, `${STRUCK}$&`);
}

export function markStruckText(files: Record<string, Buffer>): void {
  const styles = String(files["xl/styles.xml"] ?? "");
  const fonts = elementsOf(styles, "fonts", "font").map((font) => STRIKE.test(font));
  const isStruck = elementsOf(styles, "cellXfs", "xf").map(
    (style) => fonts[Number(/fontId=.(\d+)/.exec(style)?.[1])],
  );
  function markCell(cell: string): string {
    const [filled, attributes] = /^<c( [^>]*[^/>])>[^]*?<\/c>/.exec(cell) ?? [];
    if (!filled || !isStruck[Number(/ s=.(\d+)/.exec(attributes)?.[1])])
      return withoutStruckRuns(cell);
    const place = / r=.\w+./.exec(attributes)?.[0] ?? "";
    return `<c${place} t="inlineStr"><is>${STRUCK}</is></c>${cell.slice(filled.length)}`;
  }
  for (const [name, xml] of Object.entries(files)) {
    if (name.endsWith("sharedStrings.xml") && xml.includes("<strike"))
      files[name] = Buffer.from(changeEach(String(xml), "si", withoutStruckRuns));
    if (name.includes("worksheets/") && (isStruck.includes(true) || xml.includes("<strike")))
      files[name] = Buffer.from(changeEach(String(xml), "c", markCell));
  }
}
