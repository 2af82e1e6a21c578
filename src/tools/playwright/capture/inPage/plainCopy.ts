const MAX_DEPTH = 20;

/** Items often have DOM elements and cycles, which JSON cannot express. */
export function plainCopy(value: unknown, parents: unknown[] = []): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || !value || value instanceof Date) return value;
  if (value instanceof Node || parents.includes(value) || parents.length > MAX_DEPTH) return {};
  const copy = (child: unknown) => plainCopy(child, [...parents, value]);
  if (Array.isArray(value)) return value.map(copy);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, copy(child)]));
}
