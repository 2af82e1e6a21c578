import { clip } from "../inspection/issues/IssueList.js";
import { maskName } from "../inspection/personalData/maskPath.js";
import { createRetryFilter } from "../traffic/retries.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { isHeartbeat } from "../vendors/registry.js";
import { keyOfSent, type Sent } from "./snapshotFormat.js";

export type Counts = Map<string, Sent & { count: number }>;

/** Other automatic events come or not depending on timing. */
function isCounted(event: TrafficEvent): boolean {
  const { kind, isExplicit, envelope } = event;
  if (kind === "call" || envelope?.isOutsideTest || isHeartbeat(event)) return false;
  return kind === "app" || !!isExplicit || envelope?.view !== undefined;
}

/** Returns a function that adds one test's events to `counts`. */
export function countInto(counts: Counts): (event: TrafficEvent) => void {
  const isRetry = createRetryFilter();
  return (event) => {
    if (!isCounted(event) || isRetry(event)) return;
    const sent = { event: clip(maskName(event.eventName)), to: event.source };
    const key = keyOfSent(sent);
    counts.set(key, { ...sent, count: (counts.get(key)?.count ?? 0) + 1 });
  };
}
