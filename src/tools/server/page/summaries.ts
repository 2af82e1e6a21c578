import { element, formatCount, plural } from "./dom.js";
import type { IssueRow, Overview } from "./view.js";

/** More would slow the page, and `/api/issues` has them all. */
const MAX_ISSUES = 500;

type ShowEvents = (eventName: string, issue?: IssueRow) => void;

function eventLink(name: string, showEvents: ShowEvents, label = name): HTMLElement {
  const button = element("button", "link", label);
  button.dataset.key = label;
  button.title = "Show these events";
  button.addEventListener("click", () => showEvents(name));
  return button;
}

function shareOf({ count, occurrences }: IssueRow): string {
  if (!occurrences) return `${formatCount(count)}×`;
  // Rounding must not make a few look like none, or nearly all like all.
  const percent = count < occurrences ? Math.min(Math.round((100 * count) / occurrences), 99) : 100;
  return `${formatCount(count)} of ${formatCount(occurrences)} · ${percent || "<1"}%`;
}

function issueLink(issue: IssueRow, showEvents: ShowEvents): HTMLElement {
  const button = element("button", "issue", [
    element("strong", "", issue.code),
    element("span", "link", issue.message),
    element("span", "badge", shareOf(issue)),
  ]);
  button.dataset.key = issue.key;
  button.title = "Show the events that have this issue";
  button.addEventListener("click", () => showEvents(issue.eventName, issue));
  return button;
}

function offerDraft(received: number): HTMLElement {
  const link = element("a", "control", "Download a draft plan");
  Object.assign(link, { href: "/page/draft", download: "plan.json" });
  link.dataset.key = "draft";
  return element("article", "card", [
    element("h2", "", "There is no plan yet"),
    element("p", "", "Start with --plan FILE to see which planned events have arrived."),
    received > 0 &&
      element("p", "", [
        link,
        ` from the ${plural(received, "event")} so far. It holds no values.`,
      ]),
    !received &&
      element("p", "quiet", "Once events have arrived, a draft of a plan can be downloaded here."),
  ]);
}

export function renderIssues({ issues }: Overview, showEvents: ShowEvents): Node[] {
  if (!issues.length) return [element("p", "blank", "No issues so far.")];
  const groups = new Map<string, HTMLElement>();
  for (const issue of issues.slice(0, MAX_ISSUES)) {
    const { eventName } = issue;
    if (!groups.has(eventName)) {
      const card = element("article", "card", element("h2", "", eventLink(eventName, showEvents)));
      card.dataset.key = eventName;
      groups.set(eventName, card);
    }
    groups.get(eventName)!.append(issueLink(issue, showEvents));
  }
  const hidden = issues.length - MAX_ISSUES;
  return [
    ...groups.values(),
    element("p", "quiet", hidden > 0 && `${formatCount(hidden)} more are at /api/issues.`),
  ];
}

export function renderCoverage({ coverage, received }: Overview, showEvents: ShowEvents): Node[] {
  if (!coverage) return [offerDraft(received)];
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
      unseen.map(({ label }) => element("li", "unseen", label)),
    ),
    ...card(
      "Seen",
      seen.map(({ name, label, count }) =>
        element("li", "", [eventLink(name, showEvents, label), ` ${formatCount(count)}×`]),
      ),
    ),
  ];
}
