// Generated from src/delivery/AvoBatcher.ts by `npm run sync:lite`. Do not edit.
// An event is in this queue, in a request or in storage, and never in two of them. Every change ends
// in `advance`, which decides where the waiting events go and sets the timer for the next request.
import { attempt } from "../support/safely.js";
import type { Settings } from "../support/settings.js";
import { COPY_BYTES, createCrashCopy } from "../delivery/crashCopy.js";
import { countFitting, type Entry } from "../delivery/eventQueue.js";
import { holdProcessUntil, keepsTimers, sendBeforeExit } from "../delivery/host.js";
import { isHidden, isPage, listen } from "../delivery/pageLifecycle.js";
import { findQueues, isFree, moveQueue, removeWritten, takeChunk } from "../delivery/queueStore.js";
import { createRetry, FAILING, IN_DOUBT, RESTING, UNTRIED } from "../delivery/retry.js";
import { createSender, isInFetch, recall, type PendingRequest } from "./senderLite.js";
import { later, readTime, sleep, waitAtMost, type Timer } from "../delivery/timers.js";

/** Bounds the memory that a dead API can cost the page. */
const MAX_QUEUED_EVENTS = 10_000;
/** How often the crash copy is saved and storage is read. A late timer still saves within a second. */
const UPKEEP_MS = 800;
/** A page's first batch waits no longer, so that the page learns whether the API works. */
const FIRST_BATCH_MS = 1000;

export type Batcher = ReturnType<typeof createBatcher>;

export function createBatcher(settings: Settings, local: Storage | undefined) {
  const queue: Entry[] = [];
  const requests: PendingRequest[] = [];
  const retry = createRetry();
  const startRequest = createSender(
    settings,
    local,
    queue,
    requests,
    retry,
    onRequestChange,
    onDrop,
  );
  const crashCopy = createCrashCopy(settings, local!, getEntriesAtRisk, onCopyLost);
  const keyOf3x = "AvoInspectorEvents" + settings.suffix;
  /** Until the queue is next empty, it waits for no full batch. */
  let isDue = false;
  /** How many requests in a row were answered with a new event, as by an app that tracks each. */
  let echoes = 0;
  let sentEchoes = 0;
  let flushes = 0;
  /** Events were dropped, and no flush has told the app so. */
  let hasDropped = false;
  let isClosing = false;
  /** The page has gone, for good or into the back/forward cache, or the instance has stopped. */
  let hasLeft = false;
  let isAdvanceQueued = false;
  /** Each read of storage waits for the one before it. */
  let lastRead: Promise<unknown> = Promise.resolve();
  let timerAt: number;
  let sendTimer: Timer;
  let upkeepTimer: Timer;

  function advance(isUnloading?: boolean | void): void {
    isAdvanceQueued = false;
    if (!keepsTimers() && requests[0] && readTime() > requests[0].endsAt) recall(requests, queue);
    const mayVanish = isUnloading || hasLeft;
    if (mayVanish) send(true);
    if (nextSendAt() <= readTime()) send(false);
    // Most events leave the time as it was, and setting a timer is not cheap.
    if (timerAt !== nextSendAt()) {
      clearTimeout(sendTimer);
      timerAt = nextSendAt();
      sendTimer = later(sendNow, timerAt - readTime());
    }
    if (!local || !queue.length) return;
    planUpkeep();
    if (mayVanish || retry.status === RESTING) store();
  }

  function nextSendAt(): number {
    // One request at a time keeps the events in order.
    if (hasLeft || requests.length || retry.status === RESTING) return Infinity;
    if (retry.status >= FAILING || isDue) return retry.retryAt;
    if (!queue.length) return Infinity;
    let isFull = queue.length >= settings.batchSize;
    const isFirst = isPage() && retry.status === UNTRIED;
    // Each echo waits ten times as long as the last, so that our requests cannot feed themselves.
    const wait = isFull ? 10 ** echoes - 1 : isFirst ? FIRST_BATCH_MS : Infinity;
    return queue[0].queuedAt + Math.min(wait, settings.batchFlushSeconds * 1000);
  }

  function send(isHandover: boolean): void {
    updateCopy();
    sentEchoes = echoes;
    startRequest(isHandover, hasLeft);
    if (!queue.length) isDue = false;
  }

  function onRequestChange(): void {
    crashCopy.withdraw();
    updateCopy();
    resume();
  }

  function onDrop(warning: string): void {
    hasDropped = true;
    settings.warn(warning);
  }

  /** The events that the page would have to store if it left now. */
  function getEntriesAtRisk(): Entry[] {
    return requests.reduce((all, each) => (each.keepalive ? all : each.batch.concat(all)), queue);
  }

  /** While the API is in doubt, events stay in the crash copy during their request too. */
  function updateCopy(): void {
    if (!local || retry.status < IN_DOUBT) return crashCopy.withdraw();
    crashCopy.save();
    planUpkeep();
  }

  function onCopyLost(key: string, wasBlocked: boolean): void {
    removeWritten(queue, key);
    requests.forEach((request) => removeWritten(request.batch, key));
    // A page that was blocked, as in `confirm()`, sees other tabs' writes only in later tasks.
    if (wasBlocked) lastRead = sleep(UPKEEP_MS);
  }

  function store(): void {
    crashCopy.withdraw();
    moveQueue(settings, local!, queue);
    updateCopy();
  }

  function planUpkeep(): void {
    if (upkeepTimer || hasLeft || retry.status === RESTING) return;
    upkeepTimer = later(() => {
      upkeepTimer = undefined;
      if (retry.status >= IN_DOUBT && countFitting(queue, COPY_BYTES) < queue.length) store();
      crashCopy.save();
      takeStored();
    }, UPKEEP_MS);
  }

  function takeStored(firstKey?: string): Promise<unknown> {
    return (lastRead = lastRead.then(() => {
      if (hasLeft) return;
      const keys = findQueues(settings, local!);
      // Our own copy needs its lease renewed, and another queue's owner may yet crash.
      if (keys.length) planUpkeep();
      const isBusy = requests.length || (isDue && queue.length) || readTime() < retry.retryAt;
      // A chunk is taken only when it can be sent. The rest of a backlog stays where it is safe.
      if (firstKey) keys.unshift(firstKey);
      else if (isBusy) return;
      return takeChunk(local!, queue, keys, onTaken);
    }));
  }

  function onTaken(): void {
    // Events are usually stored because a request failed, so they tell the next page of an outage.
    // The wait is for a page that only redirects: a request that it left behind would count twice.
    if (retry.status === UNTRIED) retry.doubt(flushes ? 0 : UPKEEP_MS);
    crashCopy.withdraw();
    isDue = true;
    if (!flushes) advance();
  }

  /** Goes on after an answer or a flush, or when the page is shown again. */
  function resume(): void {
    // A flush sends for itself: on a server, the context that had the answer may be about to end.
    if (flushes) return;
    if (isClosing && !requests.length && (retry.status >= FAILING || !queue.length)) {
      hasLeft = true;
      listen("removeEventListener", listeners);
      clearTimeout(upkeepTimer);
    }
    advance();
    takeStored();
  }

  function sendNow(): Promise<boolean> {
    // First, so that a copy whose lease has ended is noticed before storage is read.
    updateCopy();
    isDue = true;
    retry.endWait();
    return drain();
  }

  function setLeft(isGone: boolean): void {
    // Answers may never reach a page that has left.
    if (isGone !== hasLeft) recall(requests, queue);
    hasLeft = isGone;
    advance();
    takeStored();
  }

  /** Sends until queue and storage have been empty once. `networkTimeout` is for each request. */
  function drain(): Promise<boolean> {
    return takeStored().then(() => {
      advance();
      const isLast = !isDue && !findQueues(settings, local!).some((key) => isFree(local!, key));
      const answers = Promise.all(requests.map((request) => request.done));
      return waitAtMost(settings.timeout(), answers).then(
        (accepted) =>
          !!accepted && accepted.every(Boolean) && (isLast || (!!accepted.length && drain())),
      );
    });
  }

  function flush(): Promise<boolean> {
    flushes++;
    // An instance that stopped with unsent events tries again, or a loop of flushes would never end.
    if (isClosing && retry.status >= FAILING) hasLeft = false;
    retry.renew();
    const waitMs = retry.flushAt - readTime();
    // An immediate `false` would let a loop of flushes starve every timer.
    const sent =
      waitMs > 0
        ? sleep(Math.min(waitMs, settings.timeout())).then(
            () => waitMs < settings.timeout() && sendNow(),
          )
        : sendNow();
    holdProcessUntil(sent);
    return sent.then((isAccepted) => {
      const isComplete = isAccepted && !hasDropped;
      hasDropped = false;
      flushes--;
      resume();
      return isComplete;
    });
  }

  function discard(): void {
    if (queue.splice(0).length + requests.splice(0).length) hasDropped = true;
    findQueues(settings, local!)
      .concat(keyOf3x)
      .forEach((key) => attempt(() => local!.removeItem(key)));
  }

  function handOver(): void {
    advance(true);
  }

  const listeners = {
    // Unlike pagehide, this leaves time to hear of a refused request, and to store its events.
    beforeunload: handOver,
    visibilitychange() {
      if (!isHidden()) return resume();
      handOver();
      // The app's own listeners run after ours, and may track.
      later(handOver, 0);
    },
    pagehide: () => setLeft(true),
    pageshow: () => setLeft(false),
    online() {
      retry.renew();
      sendNow();
    },
  };

  listen("addEventListener", listeners);
  sendBeforeExit(queue, requests, retry, sendNow, send);
  // A live tab of 3.x keeps rewriting its key with events that it will send, so it is read once.
  takeStored(keyOf3x);

  return {
    advance,
    flush,

    /** Call it during each track call. It gives `false` if the app is reporting our own `fetch`. */
    admit(): boolean {
      echoes = requests.length && sentEchoes + 1;
      return !isInFetch;
    },

    add(entry: Entry): void {
      if (settings.endpoint === null) return;
      // `document.open()` removes a window's listeners.
      if (!queue.length) listen("addEventListener", listeners);
      if (queue.push(entry) > MAX_QUEUED_EVENTS) {
        queue.shift();
        onDrop("Events dropped: the oldest in the queue");
      }
      retry.renew();
      // A microtask gathers a loop's events, and still runs inside `pagehide`, as no timer does.
      if (!isAdvanceQueued) Promise.resolve().then(advance);
      isAdvanceQueued = true;
    },

    /** Flushes or discards, and then stops for good. */
    close(discards?: boolean): Promise<boolean> {
      isClosing = true;
      retry.endWait();
      if (discards) discard();
      return flush();
    },
  };
}
