/** The schema's name for the type of a value. */
export function typeOf(value: unknown): string {
  const type = typeof value;
  if (value == null) return "null";
  if (type === "string" || type === "boolean") return type;
  if (type === "number") return (value as number) % 1 === 0 ? "int" : "float";
  if (type === "bigint") return "int";
  if (type === "object") return Array.isArray(value) ? "list" : "object";
  return "unknown";
}

/** An object or a list. */
export function isContainer(value: unknown): value is Record<string, unknown> {
  return !!value && typeof value === "object";
}
