import { byId, element, formatCount, plural, refill } from "./dom.js";
import { renderDetail } from "./eventDetail.js";
import { selectItem, showRows } from "./eventList.js";
import { renderCoverage, renderIssues } from "./summaries.js";
import type { EventDetail, Filter, IssueRow, Overview } from "./view.js";

/** Polling gives the page a fixed amount of work, however fast events arrive. */
const POLL_MS = 300;
/** A server that is suspended accepts a request, and never answers. */
const TIMEOUT_MS = 3000;
const TABS = ["events", "issues", "coverage"];

const search = byId<HTMLInputElement>("search");
const onlyIssues = byId<HTMLInputElement>("only-issues");
const automatic = byId<HTMLInputElement>("automatic");
const source = byId<HTMLSelectElement>("source");

let overview: Overview | undefined;
/** The event that the user chose. Without one, the newest is shown. */
let pinnedId: number | undefined;
/** The event, or the issue, whose events are listed alone. */
let chosen: { name: string; issue?: IssueRow } | undefined;
let lastDetailRequest = 0;
let lastRequest = 0;
/** Nothing moves while the pointer is down, or the click could end on another element. */
let isPressed = false;

const currentTab = () => TABS.find((tab) => location.hash === `#${tab}`) ?? TABS[0];

async function showDetail(id: number | undefined): Promise<void> {
  const request = ++lastDetailRequest;
  const response =
    id === undefined ? undefined : await fetch(`/page/event?id=${id}`).catch(() => undefined);
  const detail = response?.ok ? ((await response.json()) as EventDetail) : undefined;
  // An event that is no longer kept stays in view.
  if (request === lastDetailRequest && (detail || id === undefined))
    refill(byId("detail"), detail ? renderDetail(detail) : []);
}

function pin(id: number | undefined): void {
  pinnedId = id;
  render();
}

function showSources(sources: string[]): void {
  const { value } = source;
  const wanted = ["", ...sources];
  source.hidden = sources.length < 2 && !value;
  if (value && !sources.includes(value)) wanted.push(value);
  // Refilling would close the list while someone is choosing from it.
  if (Array.from(source.options, (option) => option.value).join() === wanted.join()) return;
  source.replaceChildren(...wanted.map((name) => new Option(name || "All sources", name)));
  source.value = value;
}

function resetFilter(): void {
  chosen = undefined;
  source.value = search.value = "";
  onlyIssues.checked = false;
}

function showEvents(name: string, issue?: IssueRow): void {
  resetFilter();
  chosen = name ? { name, issue } : undefined;
  onlyIssues.checked = !issue && currentTab() === "issues";
  location.hash = "events";
  applyFilter();
}

function showPlanMessages({ planError, planNotice, planWarnings }: Overview): void {
  byId("plan-error").textContent = planError
    ? `${planError}. The last good plan stays in force.`
    : "";
  byId("plan-notice").textContent = planError ? "" : (planNotice ?? "");
  byId("plan-warnings").hidden = !planWarnings.length;
  refill(byId("plan-warnings-title"), [
    new Text(`The plan has ${plural(planWarnings.length, "warning")}`),
  ]);
  refill(
    byId("plan-warnings-list"),
    planWarnings.map((text) => element("li", "", text)),
  );
}

function render(): void {
  const tab = currentTab();
  for (const name of TABS) {
    byId(`${name}-panel`).hidden = name !== tab;
    byId(`${name}-tab`).setAttribute("aria-current", name === tab ? "page" : "false");
  }
  if (!overview || isPressed) return;
  const { automaticCount, matching, rows, issues, coverage } = overview;
  const received = overview.received + automaticCount;
  if (!received) pinnedId = undefined;

  document.title = `${issues.length ? `(${issues.length}) ` : ""}Local Inspector`;
  byId("events-count").textContent = formatCount(received);
  byId("issues-count").textContent = formatCount(issues.length);
  byId("issues-count").classList.toggle("alert", issues.length > 0);
  byId("coverage-count").textContent = coverage
    ? `${coverage.filter(({ count }) => count).length}/${coverage.length}`
    : "";
  showPlanMessages(overview);

  showSources(overview.sources);
  byId("automatic-filter").hidden = !automaticCount;
  byId("automatic-count").textContent = formatCount(automaticCount);
  byId("libraries").textContent =
    `${overview.libraries.join(", ")}. ${overview.libraryAdvice.join(" ")}`;
  byId("one-issue").hidden = !chosen;
  refill(byId("one-issue"), [
    element("span", "", chosen?.issue?.message ?? `Only ${chosen?.name}`),
    element("strong", "", "Show all"),
  ]);
  byId("welcome").hidden = received > 0;
  byId("browser").hidden = !received;
  byId("follow").hidden = pinnedId === undefined;
  byId("shown").textContent =
    matching > rows.length
      ? `The newest ${rows.length} of ${plural(matching, "event")}`
      : matching
        ? ""
        : "No event matches.";
  const selectedId = pinnedId ?? rows[0]?.id;
  showRows(rows, selectedId, pin);
  showDetail(selectedId);
  if (tab === "issues") refill(byId("issues-panel"), renderIssues(overview, showEvents));
  if (tab === "coverage") refill(byId("coverage-panel"), renderCoverage(overview, showEvents));
}

/** What was asked for, so that an answer to another filter is never taken as current. */
let shownFilter = "";

async function refresh(): Promise<void> {
  const request = ++lastRequest;
  const parts: Filter = {
    search: search.value,
    onlyIssues: String(onlyIssues.checked),
    automatic: String(automatic.checked),
    source: source.value,
    name: chosen && !chosen.issue ? chosen.name : "",
    issue: chosen?.issue?.key ?? "",
  };
  const filter = String(new URLSearchParams(parts));
  const unless = filter === shownFilter ? overview?.revision : "";
  let isLive = true;
  try {
    const response = await fetch(`/page/overview?${filter}&unless=${unless}`, {
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const fresh = response.status === 200 && ((await response.json()) as Overview);
    if (fresh && request === lastRequest) {
      if (fresh.runId !== overview?.runId) pinnedId = undefined;
      [overview, shownFilter] = [fresh, filter];
      render();
    }
  } catch {
    isLive = false;
  }
  const status = byId("status");
  const text = isLive ? "Live" : "Disconnected";
  if (status.textContent !== text) status.textContent = text;
  status.classList.toggle("off", !isLive);
}

function applyFilter(): void {
  pinnedId = undefined;
  refresh();
}

async function poll(): Promise<void> {
  await refresh();
  setTimeout(poll, POLL_MS);
}

for (const slot of document.querySelectorAll(".origin")) slot.textContent = location.origin;
search.addEventListener("input", applyFilter);
onlyIssues.addEventListener("change", applyFilter);
automatic.addEventListener("change", applyFilter);
source.addEventListener("change", applyFilter);
byId("one-issue").addEventListener("click", () => showEvents(""));
byId("follow").addEventListener("click", () => pin(undefined));
byId("clear").addEventListener("click", () => {
  resetFilter();
  automatic.checked = true;
  void fetch("/api/events", { method: "DELETE" }).then(refresh, refresh);
});
addEventListener("pointerdown", () => (isPressed = true), true);
for (const type of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(type, () => {
    if (isPressed) setTimeout(render);
    isPressed = false;
  });
}
addEventListener("hashchange", render);
addEventListener("keydown", (event) => {
  const isSearching = event.target === search;
  if (event.key === "/" && !isSearching) {
    location.hash = "events";
    render();
    search.select();
    search.focus();
  } else if (event.key === "ArrowDown" && isSearching) selectItem(byId("rows").firstElementChild);
  else if (event.key === "Escape" && !isSearching) pin(undefined);
  else return;
  event.preventDefault();
});
render();
poll();
