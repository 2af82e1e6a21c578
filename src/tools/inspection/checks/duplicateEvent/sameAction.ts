// Finds an event that was tracked twice for one action.
import QuickLRU from "quick-lru";
import { CAMPAIGN_KEY } from "../../../../plugins/libraryKeys.js";
import { attempt } from "../../../../support/safely.js";
import { hashOf, hashOfContent } from "../../../hashOf.js";
import { isView, type Envelope } from "../../../vendors/common/event.js";
import { eachText } from "../../values/eachText.js";
import type { CheckedEvent } from "../common/Check.js";
import { withoutVolatile } from "./withoutVolatile.js";

/** Nobody clicks twice within this time. */
const WITHIN_MS = 50;
/** In a test the input is known, so the limit can allow for a busy machine. */
export const WITHIN_TEST_MS = 200;
/** A library that starts sends its queued events at once, whenever they were tracked. */
const REPLAY_MS = 100;
const REMEMBERED = { maxSize: 10_000 };
const HEARTBEAT = /heart.?beat|keep.?alive|(^|[^a-z])(ping|tick|pulse|poll)($|[^a-z])/i;

const TRACKED_TWICE =
  "It was tracked twice for one action, with the same properties, so it counts double. Look for a handler or an effect that runs twice, or a second copy of the tag.";

interface Last {
  /** A second hash of the event's properties, which guards against collisions of the map's key. */
  content: number;
  time: number;
  action?: number;
}

/** Starts one way of finding duplicates. `stream` stands for one visitor's events to one destination. */
export type Way = () => (event: CheckedEvent, stream: number) => string | undefined;

/** What two events must share to be the same. */
export const contentOf = ({ sent, values, envelope }: CheckedEvent) =>
  withoutVolatile(sent.properties && !sent.iglu ? sent.properties : values, envelope.time);

/** GA4's `page_path`, unless it only repeats the URL's path, as react-ga4's does. */
export function virtualPathOf({ path, url }: Envelope): unknown {
  if (typeof path !== "string") return path;
  const rest = String(url).replace(/^\w+:\/\/[^/]*/, "");
  const forms = [rest, rest.replace(/#.*/, ""), rest.replace(/[?#].*/, "")];
  return forms.some((form) => form === path || attempt(() => decodeURI(form)) === path)
    ? undefined
    : path;
}

/** Whether the library may have made two different values equal, by redacting or cutting them. */
function isBlurred({ values, vendor }: CheckedEvent): boolean {
  let isFound = false;
  const isChanged = (text: string) =>
    text.includes("(redacted)") || text.length === vendor?.limits?.text?.[0];
  eachText(values, isChanged, () => (isFound = true));
  return isFound;
}

/** These count as added by the library, but an app may also pass different ones itself. */
const campaignOf = ({ sent: { libraryProperties } }: CheckedEvent) =>
  libraryProperties && Object.entries(libraryProperties).filter(([key]) => CAMPAIGN_KEY.test(key));

export const sameAction: Way = () => {
  const lasts = new QuickLRU<number, Last>(REMEMBERED);
  const clocks = new QuickLRU<string, number>(REMEMBERED);
  const starts = new QuickLRU<number, number>(REMEMBERED);

  /** Computes a time for vendors whose events have only the time since the previous event. */
  function addUp(key: string, gap = 1e6): number {
    const time = (clocks.get(key) ?? 0.5) + (gap >= 0 ? gap : 1e6);
    clocks.set(key, time);
    return time;
  }

  return (event, stream) => {
    const { sent, envelope, vendor } = event;
    const { eventName, kind } = sent;
    const { visitor, pageLoad, view, url, title, context, action, extras } = envelope;
    if (!visitor) return undefined;
    const isClockless = !!vendor?.hasNoTimestamps;
    const load = isClockless && pageLoad;
    const time = isClockless ? addUp(`${stream} ${load}`, envelope.gap) : envelope.time;
    const mayStart = isView(event) || (isClockless && envelope.gap === undefined);
    if (time && mayStart) starts.set(stream, time);
    if (!time || (kind !== "app" && !isView(event)) || HEARTBEAT.test(eventName)) return undefined;

    const content = hashOfContent(contentOf(event));
    const key = hashOf([
      stream,
      load,
      eventName,
      url,
      virtualPathOf(envelope),
      title,
      view,
      extras,
      campaignOf(event),
      content,
    ]);
    const found = lasts.get(key);
    const last = found?.content === content ? found : undefined;
    const gap = last ? Math.abs(time - last.time) : Infinity;
    const isClose =
      context && !isClockless
        ? gap < WITHIN_TEST_MS && action !== undefined && action === last!.action
        : gap <= WITHIN_MS;
    const mayBeReplayed = () =>
      !context && !isView(event) && Math.abs(time - (starts.get(stream) ?? -Infinity)) < REPLAY_MS;
    // Two timestamps in whole seconds are probably from a clock that is too coarse.
    const isCoarse = time % 1000 === 0 && gap === 0;
    const isTwice =
      isClose &&
      !isCoarse &&
      !envelope.mayBeSeveralActions &&
      !mayBeReplayed() &&
      !isBlurred(event);
    lasts.set(key, { content, time, action });
    return isTwice ? TRACKED_TWICE : undefined;
  };
};
