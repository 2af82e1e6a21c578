// Generated from src/delivery/sender.ts by `npm run sync:lite`. Do not edit.
// Moves events from the queue into a request, and back again if they were not delivered.
import { attempt } from "../support/safely.js";
import type { Settings } from "../support/settings.js";
import { gzip, isAccepted, post, type Body } from "../delivery/AvoNetworkCallsHandler.js";
import { countFitting, toJsonArray, type Entry } from "../delivery/eventQueue.js";
import { canKeepAlive, isBeingTornDown } from "../delivery/pageLifecycle.js";
import { FAILING, IN_DOUBT, type Retry } from "../delivery/retry.js";
import { readTime, waitAtMost } from "../delivery/timers.js";

/** Our own choices: the API documents no limit, but servers and proxies refuse huge bodies. */
const MAX_BATCH_EVENTS = 100;
const MAX_BATCH_BYTES = 1e6;
/** A request that the API did take counts twice if it is sent again, so none is given up sooner. */
const TIME_LIMIT_MS = 10_000;
/** A request that has had no answer for this long puts the API in doubt. */
const OVERDUE_MS = 2000;

/** Browsers refuse keepalive bodies once 64 KiB are in flight, and the page shares that quota. */
let keepaliveRoom = 60_000;
/** True during our own call of `fetch`, which the app may have wrapped. */
export let isInFetch = false;

export interface PendingRequest {
  batch: Entry[];
  endsAt: number;
  /** The browser finishes it and it is not overdue, so it counts as delivered if the page goes. */
  keepalive?: boolean;
  abort(): void;
  /** Resolves with whether the API accepted the batch. */
  done?: Promise<boolean>;
}

/** Stops listening to the requests. Those that do not count as delivered give their events back. */
export function recall(requests: PendingRequest[], queue: Entry[]): void {
  requests.splice(0).forEach((request) => {
    if (request.keepalive) return;
    // A request that hangs could otherwise still arrive, and double its batch.
    request.abort();
    queue.unshift(...request.batch);
  });
}

/** Gives a function that sends the oldest events. A handover goes with keepalive, or not at all. */
export function createSender(
  settings: Settings,
  local: Storage | undefined,
  queue: Entry[],
  requests: PendingRequest[],
  retry: Retry,
  onChange: () => void,
  onDrop: (warning: string) => void,
): (isHandover: boolean, hasLeft: boolean) => void {
  let timeLimitMs = TIME_LIMIT_MS;
  let mayGzip = true;
  /**
   * A used-up keepalive quota, and CORS that forbids gzip's header, look like a network error. So
   * the attempt after one goes as plain text without keepalive, unless that is what failed.
   */
  let isPlain = false;

  return (isHandover, hasLeft) => {
    // A keepalive request counts as delivered once the page has gone, so it needs a healthy API.
    // Without storage it is the events' only chance, but not one to repeat once the page has left.
    const keepaliveBytes = () =>
      !isPlain && (retry.status < IN_DOUBT || !(local || hasLeft)) && canKeepAlive()
        ? keepaliveRoom
        : 0;
    const oldest = queue.slice(0, MAX_BATCH_EVENTS);
    // An ordinary request takes the first event, however large it is.
    const count = isHandover
      ? countFitting(oldest, keepaliveBytes())
      : countFitting(oldest, MAX_BATCH_BYTES) || 1;
    const batch = queue.splice(0, count);
    if (!batch.length) return;
    const text = toJsonArray(batch);
    const limitMs = Math.max(settings.timeout(), timeLimitMs);
    const controller = attempt(() => new AbortController());
    const abort = () => attempt(() => controller!.abort());
    const request: PendingRequest = { batch, endsAt: readTime() + limitMs, abort };
    const isRecalled = () => requests.indexOf(request) < 0;

    function transmit(body: Body): Promise<boolean> {
      const keepalive = (request.keepalive = body.length <= keepaliveBytes());
      const reserved = keepalive ? body.length : 0;
      keepaliveRoom -= reserved;
      isInFetch = true;
      const answered = post(settings, body, keepalive, limitMs, controller);
      isInFetch = false;

      return answered.then(([answer, retryAfter]) => {
        keepaliveRoom += reserved;
        if (isRecalled() || (keepalive && isBeingTornDown(hasLeft))) return false;
        const hasFailed = !answer || answer === 408 || answer === 429 || (answer as number) >= 500;
        // Some patched fetches, such as Capacitor's, turn bytes into text and so corrupt gzip.
        const isGzipRefused = body !== text && !hasFailed && (answer as number) >= 300;
        if (isGzipRefused) mayGzip = false;
        isPlain = !isPlain && answer === 0;
        if (isGzipRefused || (isPlain && !isHandover && retry.status < FAILING)) {
          return transmit(text);
        }

        abort();
        // On a slow uplink the same batch would time out again, so the next request gets longer.
        if (answer === undefined) timeLimitMs += TIME_LIMIT_MS;
        requests.splice(requests.indexOf(request), 1);
        if (hasFailed) queue.unshift(...batch);
        else if (!isAccepted(answer)) onDrop("Events dropped: the API answered " + answer);
        retry.end(hasFailed, retryAfter);
        onChange();
        return isAccepted(answer);
      });
    }

    requests.push(request);
    // A page that is unloading cannot wait for gzip.
    const gzipped = !isPlain && !isHandover && mayGzip && gzip(text);
    request.done = gzipped
      ? gzipped.then((body) => !isRecalled() && transmit(body))
      : transmit(text);
    waitAtMost(OVERDUE_MS, request.done).then((outcome) => {
      if (outcome !== undefined) return;
      request.keepalive = false;
      retry.doubt(0);
      onChange();
    });
  };
}
