import { maskName } from "../inspection/personalData/maskPath.js";
import type { Inventory } from "../inspection/state/Inventory.js";
import { byText, listSome } from "../text.js";
import type { Line } from "./terminal.js";

const [MAX_EVENTS, MAX_ACCOUNTS] = [8, 3];

/** The start of `check`'s report. It is empty for events that are not a site's traffic. */
export function formatInventory({ vendors, unread }: Inventory): Line[] {
  const lines = Array.from(vendors)
    .sort(([a], [b]) => byText(a.label, b.label))
    .map(([{ label }, { accounts, counts }]): Line => {
      const ids = accounts.size ? ` (${listSome([...accounts].sort(), MAX_ACCOUNTS)})` : "";
      const events = Array.from(counts)
        .sort(([a, x], [b, y]) => y - x || byText(a, b))
        .map(([name, count]) => `${maskName(name)} (${count}×)`);
      return { labels: [["  "]], text: `${label}${ids}: ${listSome(events, MAX_EVENTS)}` };
    });
  if (lines.length) lines.unshift({ text: "Read", style: "bold" });
  const others = Array.from(unread, ({ label }) => label).sort();
  if (others.length) lines.push({ text: `Present, but not read: ${others.join(", ")}.` });
  return lines.length ? [...lines, ""] : [];
}
