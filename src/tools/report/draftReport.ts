import type { DraftedPlan } from "../drafting/Draft.js";
import { listSome, plural } from "../text.js";

/** With fewer, an optional property is likely to look required. */
const ENOUGH_TO_BE_SURE = 3;

export const conflictWarnings = ({ conflicts }: DraftedPlan) =>
  conflicts.map(({ eventName, propertyName, kept, others }) => {
    const lost = others.map(([type, count]) => `${type} (${count}×)`).join(" and ");
    return `Types conflict in ${eventName}: "${propertyName}" is drafted as ${kept.join(" or ")}, but also came as ${lost}.`;
  });

/** Where the draft checks less than a reviewer would expect. */
export const draftGaps = ({ open, limits }: DraftedPlan) => [
  ...open.map((place) => `Left open, since its keys look like data: ${place}.`),
  ...limits.map((limit) => `A limit was met: ${limit}.`),
];

export function draftSummary(plan: DraftedPlan): string[] {
  const { counts } = plan;
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  const seldom = counts.filter(([, count]) => count < ENOUGH_TO_BE_SURE).map(([name]) => name);
  const doubt = seldom.length
    ? ` Seen fewer than ${ENOUGH_TO_BE_SURE} times, so their optional properties may be drafted as required: ${listSome(seldom)}.`
    : "";
  return [
    `Drafted ${plural(counts.length, "name")} from ${plural(total, "event")}.${doubt}`,
    ...draftGaps(plan),
  ];
}
