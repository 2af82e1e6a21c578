/** Beyond these limits a name gets no suggestion, so that time and memory stay bounded. */
const MAX_REMEMBERED = 10_000;
const MAX_NAME_LENGTH = 200;

/** Without case, separators, or the ways in which Unicode can spell one letter. */
export const simplify = (name: string) =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]/g, "");

function sortedWords(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return words
    .split(/[\s_-]+/)
    .sort()
    .join();
}

/** How many letters were added, dropped, changed or swapped. It stops once that is over `most`. */
function editDistance(a: string, b: string, most: number): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + Number(a[i - 1] !== b[j - 1]));
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (isSwap) row[j] = Math.min(row[j], beforeLast[j - 2] + 1);
    }
    if (Math.min(...row) > most) return Infinity;
    [beforeLast, last] = [last, row];
  }
  return last[b.length];
}

const formsOf = (name: string) => ({ name, simple: simplify(name), words: sortedWords(name) });
type Forms = ReturnType<typeof formsOf>;

function findNearest(
  { simple, words }: Forms,
  planned: Forms[],
  leastAllowed: number,
): string | undefined {
  let nearest: string | undefined;
  // Short names differ by one letter without being mistakes.
  let allowed = simple.length < 4 ? leastAllowed : simple.length < 8 ? 1 : 2;
  for (const other of planned) {
    if (Math.abs(other.simple.length - simple.length) > allowed) continue;
    const distance = other.words === words ? 0 : editDistance(simple, other.simple, allowed);
    if (distance <= allowed) [nearest, allowed] = [other.name, distance - 1];
  }
  return nearest;
}

/** A wrong name tends to come again and again. */
const memories = new WeakMap<object, { forms: Forms[]; hints: Map<string, string> }>();

/**
 * The end of a sentence that suggests one of the map's keys, or "". The map must be complete.
 * `leastAllowed` is how many letters may differ in a very short name.
 */
export function didYouMean(name: string, planned: Map<string, unknown>, leastAllowed = 0): string {
  if (!memories.has(planned)) {
    memories.set(planned, { forms: Array.from(planned.keys(), formsOf), hints: new Map() });
  }
  const { forms, hints } = memories.get(planned)!;
  if (!hints.has(name) && hints.size < MAX_REMEMBERED && name.length <= MAX_NAME_LENGTH) {
    const nearest = findNearest(formsOf(name), forms, leastAllowed);
    hints.set(name, nearest === undefined ? "" : `; did you mean "${nearest}"?`);
  }
  return hints.get(name) ?? "";
}
