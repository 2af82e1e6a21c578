const MAX_REMEMBERED = 1000;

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

/** How many letters were added, dropped, changed or swapped. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + Number(a[i - 1] !== b[j - 1]));
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (isSwap) row[j] = Math.min(row[j], beforeLast[j - 2] + 1);
    }
    [beforeLast, last] = [last, row];
  }
  return last[b.length];
}

function findNearest(name: string, planned: string[]): string | undefined {
  const simple = simplify(name);
  const words = sortedWords(name);
  let nearest: string | undefined;
  // Short names differ by one letter without being mistakes.
  let allowed = simple.length < 4 ? 0 : simple.length < 8 ? 1 : 2;
  for (const each of planned) {
    const other = simplify(each);
    if (Math.abs(other.length - simple.length) > allowed) continue;
    const distance = sortedWords(each) === words ? 0 : editDistance(simple, other);
    if (distance <= allowed) [nearest, allowed] = [each, distance - 1];
  }
  return nearest;
}

/** A wrong name tends to come again and again. */
const hints = new WeakMap<object, Map<string, string>>();

/** The end of a sentence that suggests one of the map's keys, or "". The map must be complete. */
export function didYouMean(name: string, planned: Map<string, unknown>): string {
  const known = hints.get(planned) ?? new Map<string, string>();
  if (!known.has(name)) {
    if (known.size >= MAX_REMEMBERED) known.clear();
    const nearest = findNearest(name, Array.from(planned.keys()));
    hints.set(
      planned,
      known.set(name, nearest === undefined ? "" : `; did you mean "${nearest}"?`),
    );
  }
  return known.get(name)!;
}
