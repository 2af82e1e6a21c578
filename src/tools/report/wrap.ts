// Fits text to a terminal's width.

/** Chinese, Japanese and Korean characters, full-width forms and emoji take two columns. */
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\u30fc\uff01-\uff60\p{Emoji_Presentation}]/u;
const ZERO_WIDTH = /[\p{Mn}\p{Cf}]/u;

export function widthOf(text: string): number {
  let width = 0;
  for (const char of text) width += ZERO_WIDTH.test(char) ? 0 : WIDE.test(char) ? 2 : 1;
  return width;
}

/** Breaks between words, and inside a word only if that is wider than a whole row. */
export function wrap(text: string, columns: number): string[] {
  const rows = [""];
  let used = 0;
  const startRow = () => {
    rows.push("");
    used = 0;
  };
  for (const word of text.match(/ *[^ ]+/g) ?? []) {
    const startsRow = used > 0 && used + widthOf(word) > columns;
    if (startsRow) startRow();
    for (const char of startsRow ? word.trimStart() : word) {
      if (used > 0 && used + widthOf(char) > columns) startRow();
      rows[rows.length - 1] += char;
      used += widthOf(char);
    }
  }
  return rows;
}
