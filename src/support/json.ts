export type Json = Record<string, unknown>;

export function isRecord(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const recordIn = (value: unknown): Json => (isRecord(value) ? value : {});
export const hasAny = (item: unknown, ...keys: string[]) =>
  isRecord(item) && keys.some((key) => key in item);
