import type { Line } from "../report/terminal.js";
import { plural } from "../text.js";
import { MIN_VISITORS, type Change, type Comparison } from "./compareReleases.js";
import { Release } from "./Release.js";

const WORDS = { vanished: "Vanished", appeared: "New", type: "Type", rate: "Rate" };
/** `--json` has them all. */
const MAX_ROWS = 200;

export const visitorCountOf = ({ visitors, keptShare }: Release) =>
  Math.round(visitors.size / keptShare);

function figureOf(value: string | number, isShare: boolean): string {
  if (typeof value === "string") return value;
  if (!value) return "none";
  const number = Number(
    (isShare ? value * 100 : value).toPrecision(isShare && value < 0.995 ? 2 : 3),
  );
  return isShare ? `${number}%` : `${number} per visitor`;
}

function tableOf(changes: Change[], versions: string[]): Line[] {
  const rows = changes
    .slice(0, MAX_ROWS)
    .map(({ change, eventName, propertyName = "", from, to }) => [
      WORDS[change],
      eventName,
      propertyName,
      ...[from, to].map((value) => figureOf(value, !!propertyName)),
    ]);
  const all = [["Change", "Event", "Property", ...versions], ...rows];
  const widths = all[0].map((_, at) => Math.max(...all.map((cells) => cells[at].length)));
  const lines = all.map((cells) =>
    cells
      .map((cell, at) => cell.padEnd(widths[at]))
      .join("  ")
      .trimEnd(),
  );
  return [
    ...lines,
    ...(changes.length > MAX_ROWS ? [`… and ${changes.length - MAX_ROWS} more`] : []),
    "",
  ];
}

export function formatDiff(
  { changes, undecided, hasTooFewVisitors }: Comparison,
  releases: Release[],
): Line[] {
  const versions = releases.map(({ version }) => version);
  const [from, to] = releases.map(
    (each) =>
      `${each.version} (${plural(visitorCountOf(each), "visitor")}, ${plural(each.eventCount, "event")})`,
  );
  const newCount = changes.filter(({ change }) => change === "appeared").length;
  const count = changes.length - newCount;
  return [
    `From ${from} to ${to}`,
    "",
    ...(changes.length ? tableOf(changes, versions) : []),
    ...(undecided.length
      ? ["Not judged, since chance could explain them:", ...tableOf(undecided, versions)]
      : []),
    ...(hasTooFewVisitors
      ? [`Only types were compared. The rest needs ${MIN_VISITORS} visitors in each version.`]
      : []),
    `${count ? plural(count, "change") : "No change was found"}${newCount ? `, apart from ${newCount} new` : ""}.`,
  ];
}
