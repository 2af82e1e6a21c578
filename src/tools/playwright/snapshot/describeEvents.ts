// Chooses the events of a test that its snapshot lists, and describes each as a line would.
import { createHash } from "node:crypto";
import { isRecord } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { clip } from "../../inspection/issues/IssueList.js";
import { maskName } from "../../inspection/personalData/maskPath.js";
import { hasContent } from "../../inspection/plan/fitToPlan.js";
import { readEvent, withoutAutomaticEntities } from "../../inspection/values/readEvent.js";
import { isTraits } from "../../vendors/common/calls.js";
import { isView, type TrafficEvent } from "../../vendors/common/event.js";
import { isHeartbeat } from "../../vendors/registry.js";
import type { SnapshotOptions } from "../common/types.js";
import { formatSent, type Sent } from "./lines.js";
import { isMaskedByName, maskText, maskValues, matchNames } from "./maskValues.js";

/** Whether and when these are sent depends on the machine's speed. */
const WEB_VITAL = /^(CLS|FCP|FID|INP|LCP|TTFB|(core.?)?web.?vitals?)$/i;

export interface Described extends Sent {
  /** It was tracked in the first moments that the capture skipped, so only a slow run sees it. */
  isLate: boolean;
}

/** Other automatic events come or not depending on timing. */
export function isSteady(event: TrafficEvent): boolean {
  const { kind, isExplicit, envelope } = event;
  if (kind === "unread" || envelope?.isOutsideTest || isHeartbeat(event)) return false;
  return kind === "app" || kind === "call" || !!isExplicit || isView(event);
}

/** An automatic event that only carries the next one, which is a call. */
const isCarrier = (event: TrafficEvent, next?: TrafficEvent) =>
  event.kind === "automatic" &&
  (!hasContent(event) || (next?.kind === "call" && !!next.isExplicit));

function pathOf(address: unknown): string | undefined {
  const url = typeof address === "string" && attempt(() => new URL(address, "http://localhost"));
  if (!url) return undefined;
  const path = url.protocol === "file:" ? url.pathname.replace(/.*\//, "/") : url.pathname;
  return maskText(path + (/^#!?\/[^?]*/.exec(url.hash)?.[0] ?? "")).replace(/[ ,]/g, "_");
}

/** An app may pass its own path beside the URL, and either can be the wrong one. */
function pageOf({ envelope = {}, libraryProperties }: TrafficEvent): string | undefined {
  const paths = [libraryProperties?.path ?? envelope.path, envelope.url ?? envelope.page];
  return Array.from(new Set(paths.flatMap((each) => pathOf(each) ?? []))).join(" on ") || undefined;
}

/**
 * The events that have a user's id although `identify` came after them. Segment fills the id in when
 * it sends an event, which on a busy machine can be much later, so no time limit would be steady.
 */
function findPremature(events: TrafficEvent[]): Set<TrafficEvent> {
  const premature = new Set<TrafficEvent>();
  for (const vendor of new Set(events.map(({ source }) => source))) {
    const known = events
      .filter(({ source, envelope }) => source === vendor && envelope?.idKind && envelope.time)
      .sort((a, b) => a.envelope!.time! - b.envelope!.time!);
    const at = known.findIndex(
      ({ eventName, isExplicit }) => eventName === "identify" && isExplicit,
    );
    if (at > 0) known.slice(0, at).forEach((event) => premature.add(event));
  }
  return premature;
}

/** If equal lines stand for different ids, they say so. A list's items may all report the first one's. */
function pluralise(value: unknown, differs: (path: string) => boolean, path = ""): unknown {
  if (Array.isArray(value)) return value.map((item) => pluralise(item, differs, `${path}[]`));
  if (!isRecord(value))
    return differs(path) ? String(value).replace(/<(uuid|token)>/, "<$1s>") : value;
  const entries = Object.entries(value);
  return Object.fromEntries(
    entries.map(([key, each]) => [key, pluralise(each, differs, path ? `${path}.${key}` : key)]),
  );
}

/** `events` are as a recording gives them, so their keys are hashed and their ids have a kind. */
export function describeEvents(
  events: TrafficEvent[],
  late: Set<TrafficEvent>,
  options: SnapshotOptions,
): Described[] {
  const [isMasked, isIgnored] = [options.mask, options.ignore].map((each) =>
    matchNames([each ?? []].flat()),
  );
  const listed = events.filter(
    (event, at) =>
      isSteady(event) &&
      !isCarrier(event, events[at + 1]) &&
      !WEB_VITAL.test(event.eventName) &&
      !isIgnored(event.eventName),
  );
  const premature = findPremature(listed);
  const groups = new Map<string, { sent: Described; ids: Map<string, string> }[]>();

  for (const event of listed) {
    const { source, kind, envelope = {} } = event;
    const values = withoutAutomaticEntities(readEvent(event, undefined));
    const named = kind === "call" && envelope.view ? { ...values, name: envelope.view } : values;
    // The `value` of an event such as `time_on_page` is what its name says.
    const varies = (name: string) =>
      isMasked(name) || (name === "value" && isMaskedByName(event.eventName));
    const { properties, ids } = maskValues(named, varies, isTraits(event));
    const { destination, visitor, idKind } = envelope;
    const identity = premature.has(event) ? "before identify" : idKind && `identified by ${idKind}`;
    const sent: Described = {
      event: clip(maskText(maskName(event.eventName))),
      source,
      destination: destination ? shortHash(String(destination)) : undefined,
      visitor: identity ?? (visitor ? "anonymous" : undefined),
      page: isView(event) && !isTraits(event) ? pageOf(event) : undefined,
      properties,
      isLate: late.has(event),
    };
    const group = groups.get(formatSent(sent)) ?? [];
    // Traits that travel with other events are repeated for as many of those as happen to be sent.
    if (group.length && kind === "call" && !event.isExplicit) continue;
    groups.set(formatSent(sent), [...group, { sent, ids }]);
  }

  return Array.from(groups.values()).flatMap((group) => {
    const differs = (path: string) => new Set(group.map(({ ids }) => ids.get(path))).size > 1;
    const properties = pluralise(group[0].sent.properties, differs);
    return group.map(({ sent }) => ({ ...sent, properties }));
  });
}

export const shortHash = (text: string) =>
  createHash("sha256").update(text).digest("hex").slice(0, 4);
