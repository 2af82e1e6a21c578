import type { Issue } from "./inspection/IssueList.js";
import { plural } from "./terminal.js";

/** The issues under their events' names, then the totals. */
export function formatReport(issues: Issue[], eventCount: number): string[] {
  const byEvent = new Map<string, string[]>();
  const codeWidth = issues.reduce((width, { code }) => Math.max(width, code.length), 0);
  const countWidth = issues.reduce((width, { count }) => Math.max(width, `${count}`.length), 0);
  for (const { eventName, code, message, count } of issues) {
    if (!byEvent.has(eventName)) byEvent.set(eventName, [eventName]);
    byEvent
      .get(eventName)!
      .push(`  ${`${count}`.padStart(countWidth)}×  ${code.padEnd(codeWidth)}  ${message}`);
  }
  const total = issues.length ? plural(issues.length, "issue") : "No issues";
  return [
    ...Array.from(byEvent.values()).flatMap((lines) => [...lines, ""]),
    `${total} in ${plural(eventCount, "event")}.`,
  ];
}
