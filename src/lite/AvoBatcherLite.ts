// Generated from src/delivery/AvoBatcher.ts by `npm run sync:lite`. Do not edit.
import { log } from "../safely.js";
import type { Settings } from "../settings.js";
import { compress, type Body, type Post } from "../delivery/AvoNetworkCallsHandler.js";
import { isRetryable, retryWait } from "../delivery/backoff.js";
import { fit, isUnfinished, mark, State, toJson, toJsonArray, type Entry } from "../delivery/eventQueue.js";
import {
  canKeepAlive,
  isHidden,
  isInPagehide,
  later,
  listen,
  type Timer,
} from "../delivery/pageLifecycle.js";
import { createQueueStore } from "../delivery/queueStore.js";

/** Bounds the memory that a dead API can cost the page. */
const MAX_QUEUED_EVENTS = 10_000;
/** The most that the API takes in one request. */
const MAX_BATCH_EVENTS = 100;
/** Keeps a batch of huge events below the body limits of servers and proxies. */
const MAX_BATCH_BYTES = 1e6;
/** Browsers refuse keepalive bodies once 64 KiB are in flight, and the page shares that quota. */
const KEEPALIVE_BYTES = 60_000;

export interface Batcher {
  add(event: unknown): void;
  /** With `isLast`, it then stops for good. */
  flush(isLast?: boolean): Promise<boolean>;
}

/** Decides when queued events are sent, and what becomes of them after each answer. */
export function createBatcher(settings: Settings, post: Post, local: Storage | undefined): Batcher {
  const queue: Entry[] = [];
  let isClosed: boolean | undefined = settings.endpoint === null;
  const withStore =
    local && !isClosed && createQueueStore(local, settings, queue, add, warnOfOverflow);
  /** One for each `flush()` under way. It returns true while it has to wait on. */
  let flushes: (() => boolean | void)[] = [];
  /** Runs out the flush time or, while backing off, the wait before a retry. */
  let timer: Timer;
  let requests = 0;
  let failures = 0;
  let keepaliveRoom = KEEPALIVE_BYTES;
  let isDue: boolean | undefined;
  let isBackingOff: boolean;
  let scheduled: Promise<void> | undefined;
  let hasLeft = false;
  let isStopped: boolean;
  let hasWarned: boolean;

  function warnOfOverflow(): void {
    if (!hasWarned) log("warn", "Queue or storage full: oldest events may be dropped");
    hasWarned = true;
  }

  function setTimer(ms: number): void {
    clearTimeout(timer);
    timer = ms < 0 ? undefined : later(sendNow, ms);
  }

  function add(event: unknown, isUrgent?: boolean): void {
    if (queue.push({ json: toJson(event), state: State.Waiting }) > MAX_QUEUED_EVENTS) {
      queue.shift()!.state = State.Dropped;
      warnOfOverflow();
    }
    if (!timer) setTimer(settings.batchFlushSeconds * 1000);
    isDue = isDue || isUrgent;
    // A microtask gathers a loop's events, and still runs inside `pagehide`, as no timer does.
    scheduled = scheduled || Promise.resolve().then(advance);
  }

  function sendNow(): void {
    setTimer(-1);
    isBackingOff = false;
    isDue = true;
    advance();
  }

  /** Does whatever the present state calls for. Safe to call at any time. */
  function advance(mayLeave?: boolean | void): void {
    scheduled = undefined;
    function sendWhatIsDue(): Timer {
      if (!isStopped) {
        if (mayLeave || hasLeft || isHidden()) handOver();
        if (!requests && !isBackingOff && (isDue || queue.length >= settings.batchSize))
          sendBatch();
      }
      return timer;
    }
    if (withStore) withStore(sendWhatIsDue, hasLeft);
    else sendWhatIsDue();
    flushes = flushes.filter((isWaiting) => isWaiting());
  }

  function nextBatch(bytes: number): Entry[] {
    const unsent = queue.filter((entry) => entry.state <= State.Held);
    const batch = fit(unsent, bytes, MAX_BATCH_EVENTS);
    isDue = batch.length < unsent.length;
    if (!isDue) setTimer(-1);
    return batch;
  }

  function sendBatch(): void {
    const batch = nextBatch(MAX_BATCH_BYTES + (queue.length && queue[0].json.length));
    if (!batch.length) return;
    requests++;
    compress(toJsonArray(batch)).then((body) => {
      requests--;
      // While it was compressed, the page may have handed these events over.
      if (isStopped || batch.some((entry) => entry.state > State.Held)) isDue = true;
      else send(batch, body, mayKeepAlive() && body.length <= keepaliveRoom, true);
      advance();
    });
  }

  /** A keepalive request counts as delivered once the page leaves, so none goes to a failing API. */
  function mayKeepAlive(): boolean | undefined {
    return !failures && canKeepAlive();
  }

  /** Gives the browser all that it will take, without the wait that compression needs. */
  function handOver(): void {
    let batch;
    while (mayKeepAlive() && (batch = nextBatch(keepaliveRoom)).length) {
      send(batch, toJsonArray(batch), true);
    }
  }

  function send(batch: Entry[], body: Body, keepalive?: boolean, mayResend?: boolean): void {
    const reserved = keepalive ? body.length : 0;
    keepaliveRoom -= reserved;
    requests++;
    mark(queue, batch, keepalive ? State.KeptAlive : State.Sending);
    post(body, keepalive, failures > 0).then((status) => {
      keepaliveRoom += reserved;
      requests--;
      // Chromium rejects a leaving page's requests, though it goes on to send keepalive ones.
      if (!hasLeft && isInPagehide()) return;
      const open = batch.filter(isUnfinished);
      if (!isRetryable(status)) {
        failures = 0;
        if (status > 299) log("warn", "Events dropped: the API answered " + status);
        mark(queue, open, status > 299 ? State.Dropped : State.Accepted);
      } else if (open.length) {
        // A keepalive quota that other scripts have used up looks like a network error.
        if (!status && keepalive && mayResend) return send(open, body);
        mark(queue, open, State.Waiting);
        isBackingOff = true;
        if (!isStopped) setTimer(retryWait(failures++));
      }
      advance();
    });
  }

  /** The answers to keepalive requests may never reach a page that left, so they count as sent. */
  function setLeft(isLeaving: boolean): void {
    if (isLeaving === hasLeft) return;
    hasLeft = isLeaving;
    const keptAlive = queue.filter((entry) => entry.state === State.KeptAlive);
    mark(queue, keptAlive, State.Accepted);
    advance();
  }

  const listeners = {
    // Unlike pagehide, this leaves time to hear of a refused request, and to store its events.
    beforeunload: () => advance(true),
    visibilitychange: () => advance(),
    pagehide: () => setLeft(true),
    pageshow: () => setLeft(false),
    online: sendNow,
  };

  listen("addEventListener", listeners);
  advance();
  settings.onChange = () => {
    if (timer && !isBackingOff) setTimer(settings.batchFlushSeconds * 1000);
    advance();
  };

  return {
    add: (event) => isClosed || add(event),

    flush: (isLast) =>
      new Promise<boolean>((resolve) => {
        const awaited = queue.slice();
        isClosed = isClosed || isLast;
        flushes.push(
          () =>
            (!isBackingOff && !isStopped && awaited.some(isUnfinished)) ||
            resolve(awaited.every((entry) => entry.state === State.Accepted)),
        );
        sendNow();
      }).then((isAccepted) => {
        if (isLast) {
          isStopped = true;
          setTimer(-1);
          setLeft(true);
          listen("removeEventListener", listeners);
        }
        return isAccepted;
      }),
  };
}
