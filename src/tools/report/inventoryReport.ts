import type { Inventory } from "../inspection/Inventory.js";
import { maskName } from "../inspection/personalData/maskPath.js";
import { byText, listSome } from "../text.js";
import type { Line } from "./terminal.js";

const [MAX_EVENTS, MAX_ACCOUNTS] = [8, 3];

/** The start of `check`'s report. It is empty for events that are not a site's traffic. */
export function formatInventory({ vendors, unchecked, unread }: Inventory): Line[] {
  const lines = Array.from(vendors)
    .sort(([a], [b]) => byText(a.label, b.label))
    .map(([{ label }, { accounts, counts }]): Line => {
      const ids = accounts.size ? ` (${listSome([...accounts].sort(), MAX_ACCOUNTS)})` : "";
      const events = Array.from(counts)
        .sort(([a, x], [b, y]) => y - x || byText(a, b))
        .map(([name, count]) => `${maskName(name)} (${count}×)`);
      return { labels: [["  "]], text: `${label}${ids}: ${listSome(events, MAX_EVENTS)}` };
    });
  const others = Array.from(unchecked, ({ label }) => label).sort();
  const all: Line[] = [
    ...(lines.length ? [{ text: "Read", style: "bold" } as const, ...lines] : []),
    ...(others.length
      ? [{ text: `Present, but checked only with --pixels: ${others.join(", ")}.` }]
      : []),
    ...(unread.size
      ? [{ text: `Present, but not supported: ${[...unread].sort().join(", ")}.` }]
      : []),
  ];
  return all.length ? [...all, ""] : [];
}
