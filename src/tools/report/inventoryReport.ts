import { maskName } from "../inspection/personalData/maskPath.js";
import type { Inventory } from "../inspection/state/Inventory.js";
import { byText, listSome } from "../text.js";
import type { Line } from "./terminal.js";

const [MAX_EVENTS, MAX_ACCOUNTS] = [8, 3];

export function formatUnread({ unread }: Inventory): Line[] {
  const labels = Array.from(unread, ({ label }) => label).sort();
  return labels.length ? [{ text: `Present, but not read: ${labels.join(", ")}.` }] : [];
}

/** The start of `check`'s report. It is empty for events that are not a site's traffic. */
export function formatInventory(inventory: Inventory): Line[] {
  const lines = Array.from(inventory.vendors)
    .sort(([a], [b]) => byText(a.label, b.label))
    .map(([{ label }, { accounts, counts }]): Line => {
      const ids = accounts.size ? ` (${listSome([...accounts].sort(), MAX_ACCOUNTS)})` : "";
      const events = Array.from(counts)
        .sort(([a, x], [b, y]) => y - x || byText(a, b))
        .map(([name, count]) => `${maskName(name)} (${count}×)`);
      return { labels: [["  "]], text: `${label}${ids}: ${listSome(events, MAX_EVENTS)}` };
    });
  if (lines.length) lines.unshift({ text: "Read", style: "bold" });
  lines.push(...formatUnread(inventory));
  return lines.length ? [...lines, ""] : [];
}
