// Finds an event that was tracked twice for one action.
import { hashOf, hashOfContent } from "../../hashOf.js";
import { Recent } from "../../Recent.js";
import { CAMPAIGN_KEY } from "../../vendors/common/readers.js";
import { eachText, virtualPathOf, type Audited, type Check, type CheckIssue } from "./check.js";

/** Nobody clicks twice within this time. */
const WITHIN_MS = 50;
/** In a test the input is known, so the limit can allow for a busy machine. */
export const WITHIN_TEST_MS = 200;
/**
 * When a library starts, it sends its queued events at once, however far apart they were tracked.
 */
const REPLAY_MS = 100;
const REMEMBERED = 10_000;
const HEARTBEAT = /heart.?beat|keep.?alive|(^|[^a-z])(ping|tick|pulse|poll)($|[^a-z])/i;

const TRACKED_TWICE: CheckIssue = {
  propertyName: "",
  message:
    "It was tracked twice for one action, with the same properties, so it counts double. Look for a handler or an effect that runs twice, or a second copy of the tag.",
};

interface Last {
  /** A second hash of the event's properties, which guards against collisions of the map's key. */
  content: number;
  time: number;
  action?: number;
}

/** One visitor's events to one destination. */
export const streamOf = ({ vendor, envelope: { host, destination, visitor, context } }: Audited) =>
  hashOf([vendor?.source, host, destination, visitor, context]);

/** Whether the library may have made two different values equal, by redacting or cutting them. */
function isBlurred({ values, vendor }: Audited): boolean {
  let isFound = false;
  const isChanged = (text: string) =>
    text.includes("(redacted)") || text.length === vendor?.limits?.text?.[0];
  eachText(values, isChanged, () => (isFound = true));
  return isFound;
}

/** These count as added by the library, but an app may also pass different ones itself. */
const campaignOf = ({ libraryProperties }: Audited) =>
  libraryProperties && Object.entries(libraryProperties).filter(([key]) => CAMPAIGN_KEY.test(key));

export const sameAction: Check["start"] = () => {
  const lasts = new Recent<Last, number>(REMEMBERED);
  const clocks = new Recent<number>(REMEMBERED);
  const starts = new Recent<number, number>(REMEMBERED);

  /** Computes a time for vendors whose events have only the time since the previous event. */
  function addUp(key: string, gap = 1e6): number {
    const time = (clocks.get(key) ?? 0.5) + (gap >= 0 ? gap : 1e6);
    clocks.set(key, time);
    return time;
  }

  return (event) => {
    const { eventName, isAutomatic, envelope, vendor } = event;
    const { visitor, pageLoad, view, url, title, context, action, extras } = envelope;
    if (!visitor) return [];
    const isClockless = !!vendor?.hasNoTimestamps;
    const stream = streamOf(event);
    const load = isClockless && pageLoad;
    const time = isClockless ? addUp(`${stream} ${load}`, envelope.gap) : envelope.time;
    const mayStart = view !== undefined || (isClockless && envelope.gap === undefined);
    if (time && mayStart) starts.set(stream, time);
    if (!time || (isAutomatic && view === undefined) || HEARTBEAT.test(eventName)) return [];

    const content = hashOfContent(event.content);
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
      !context &&
      view === undefined &&
      Math.abs(time - (starts.get(stream) ?? -Infinity)) < REPLAY_MS;
    // Two timestamps in whole seconds are probably from a clock that is too coarse.
    const isCoarse = time % 1000 === 0 && gap === 0;
    const isTwice =
      isClose &&
      !isCoarse &&
      !envelope.mayBeSeveralActions &&
      !mayBeReplayed() &&
      !isBlurred(event);
    lasts.set(key, { content, time, action });
    return isTwice ? [TRACKED_TWICE] : [];
  };
};
