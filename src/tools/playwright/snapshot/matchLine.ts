// Compares an event with a stored line, which may have masks and wildcards.
import { isRecord, type Json } from "../../../support/json.js";
import { escapePattern } from "../../text.js";
import { formatValue, type Sent } from "./lines.js";

const PARTS = ["event", "source", "destination", "visitor", "page", "properties"] as const;

/** A random text is not always recognised as one, so the mask of a token also matches a bare one. */
function patternOf(part: string): string {
  if (part === "*") return "[^]*";
  const [, kind, number = ""] = /^<(uuid|token)s?( \d+)?>$/.exec(part) ?? [];
  if (!kind) return escapePattern(part);
  const own = part.endsWith("s>") ? part : `<${kind}s?${number}>`;
  return kind === "token" ? `(?:${own}|[\\w.~+-]{6,})` : own;
}

function matchesText(stored: string, actual: string): boolean {
  if (stored === actual) return true;
  const parts = stored.split(/(\*|<[a-z]+(?: \d+)?>)/);
  return parts.length > 1 && RegExp(`^${parts.map(patternOf).join("")}$`).test(actual);
}

/** The stored value wherever it matches, and the actual one elsewhere. It lists where they differ. */
function merge(stored: unknown, actual: unknown, path: string, changes: string[]): unknown {
  if (stored === "*" && actual !== undefined) return stored;
  if (Array.isArray(stored) && Array.isArray(actual) && stored.length === actual.length)
    return actual.map((item, index) => merge(stored[index], item, `${path}[${index}]`, changes));
  if (isRecord(stored) && isRecord(actual)) {
    const keys = Object.keys(stored["*"] === "*" ? stored : { ...stored, ...actual });
    const own = (object: Json, key: string) =>
      Object.hasOwn(object, key) ? object[key] : undefined;
    const entries = keys.map((key) => [
      key,
      key === "*"
        ? "*"
        : merge(own(stored, key), own(actual, key), path ? `${path}.${key}` : key, changes),
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
  const isText = typeof stored === "string" && typeof actual === "string";
  if (isText ? matchesText(stored, actual) : stored === actual) return stored;
  const show = (value: unknown) => (value === undefined ? "absent" : formatValue(value));
  changes.push(`"${path}" is ${show(actual)}, and was ${show(stored)}`);
  return actual;
}

/** In a slow run, an event that comes just before `identify` may be seen either way. */
const matchesVisitor = (stored: string, actual: string) =>
  stored === "before identify" || (stored === "anonymous" && actual === "before identify");

/** Gives the event with the line's wildcards, and a phrase for each way in which it differs. */
export function compareWithLine(line: Sent, actual: Sent): { merged: Sent; changes: string[] } {
  const changes: string[] = [];
  const entries = PARTS.map((part) => {
    const [stored, given = ""] = [line[part], actual[part]];
    if (part === "properties") return [part, merge(stored, given, "", changes)];
    if (typeof stored !== "string" || matchesText(stored, String(given))) return [part, stored];
    if (part === "visitor" && matchesVisitor(stored, String(given))) return [part, stored];
    changes.push(`its ${part} is ${given || "absent"}, and was ${stored}`);
    return [part, actual[part]];
  });
  return { merged: Object.fromEntries(entries) as Sent, changes };
}

export const isSameEvent = (line: Sent, { event, source }: Sent) =>
  matchesText(line.event, event) && matchesText(line.source, source);
