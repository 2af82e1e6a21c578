import { element, formatCount, plural } from "./dom.js";
import type { Overview } from "./view.js";

/** More would slow the page, and `/api/issues` has them all. */
const MAX_ISSUES = 500;

type ShowEvents = (eventName: string) => void;

function eventLink(name: string, showEvents: ShowEvents): HTMLElement {
  const button = element("button", "link", name);
  button.dataset.key = name;
  button.title = "Show these events";
  button.addEventListener("click", () => showEvents(name));
  return button;
}

export function renderIssues({ issues }: Overview, showEvents: ShowEvents): Node[] {
  if (!issues.length) return [element("p", "blank", "No issues so far.")];
  const groups = new Map<string, HTMLElement>();
  for (const { eventName, code, message, count } of issues.slice(0, MAX_ISSUES)) {
    if (!groups.has(eventName)) {
      groups.set(
        eventName,
        element("article", "card", element("h2", "", eventLink(eventName, showEvents))),
      );
    }
    const parts = [
      element("strong", "", code),
      element("span", "", message),
      element("span", "badge", `${formatCount(count)}×`),
    ];
    groups.get(eventName)!.append(element("p", "issue", parts));
  }
  const hidden = issues.length - MAX_ISSUES;
  return [
    ...groups.values(),
    element("p", "quiet", hidden > 0 && `${formatCount(hidden)} more are at /api/issues.`),
  ];
}

export function renderCoverage({ coverage }: Overview, showEvents: ShowEvents): Node[] {
  if (!coverage)
    return [
      element("p", "blank", "Start with --plan FILE to see which planned events have arrived."),
    ];
  const seen = coverage.filter(({ count }) => count);
  const unseen = coverage.filter(({ count }) => !count);
  const meter = element("progress", "");
  Object.assign(meter, {
    max: coverage.length || 1,
    value: seen.length,
    ariaLabel: "Planned events seen",
  });

  const card = (title: string, items: HTMLElement[]) =>
    items.length
      ? [element("article", "card", [element("h2", "", title), element("ul", "chips", items)])]
      : [];
  return [
    element("article", "card", [
      element("h2", "", `${seen.length} of ${plural(coverage.length, "planned event")} seen`),
      meter,
    ]),
    ...card(
      "Not seen yet",
      unseen.map(({ name }) => element("li", "unseen", name)),
    ),
    ...card(
      "Seen",
      seen.map(({ name, count }) =>
        element("li", "", [eventLink(name, showEvents), ` ${formatCount(count)}×`]),
      ),
    ),
  ];
}
