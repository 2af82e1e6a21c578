import { byId, element, formatTime, plural } from "./dom.js";
import type { EventRow } from "./view.js";

const list = byId("rows");
/** By all that a row shows, since its issues can change, and a new run uses the same ids. */
let items = new Map<string, HTMLElement>();

function createItem(row: EventRow, onSelect: (id: number) => void): HTMLElement {
  const className = row.issueCount ? "row bad" : row.isAutomatic ? "row automatic" : "row";
  const button = element("button", className, [
    element("span", "name", row.eventName),
    row.issueCount > 0 && element("span", "badge", plural(row.issueCount, "issue")),
    row.isAutomatic && element("span", "tag", "automatic"),
    element("span", "source", row.source),
    element("time", "", formatTime(row.receivedAt)),
  ]);
  button.addEventListener("click", () => onSelect(row.id));
  return element("li", "", button);
}

/** Rows that stay are left in place, so that focus and scrolling survive new events. */
export function showRows(
  rows: EventRow[],
  selectedId: number | undefined,
  onSelect: (id: number) => void,
): void {
  const keys = rows.map((row) => JSON.stringify(row));
  const next = new Map(
    keys.map((key, at) => [key, items.get(key) ?? createItem(rows[at], onSelect)]),
  );
  items.forEach((item, key) => next.has(key) || item.remove());
  items = next;

  // The list is one tab stop, and the arrow keys move within it.
  const tabStop = rows.some(({ id }) => id === selectedId) ? selectedId : rows[0]?.id;
  let cursor = list.firstElementChild;
  rows.forEach(({ id }, at) => {
    const item = next.get(keys[at])!;
    if (item === cursor) cursor = item.nextElementSibling;
    else list.insertBefore(item, cursor);
    const button = item.firstElementChild as HTMLElement;
    button.setAttribute("aria-current", String(id === selectedId));
    button.tabIndex = id === tabStop ? 0 : -1;
  });
}

export function selectItem(item: Element | null | undefined): void {
  const button = item?.querySelector("button");
  button?.focus();
  button?.click();
}

list.addEventListener("keydown", (event) => {
  const item = (event.target as Element).closest("li");
  const targets: Record<string, Element | null | undefined> = {
    ArrowDown: item?.nextElementSibling,
    ArrowUp: item?.previousElementSibling,
    Home: list.firstElementChild,
    End: list.lastElementChild,
  };
  if (!(event.key in targets)) return;
  event.preventDefault();
  selectItem(targets[event.key]);
});
