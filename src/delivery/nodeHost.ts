// Takes the place of `host.ts` in Node: a script that ends sends its events, and does not wait long
// for an API that is silent.
import { channel } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import * as timers from "node:timers";
import { attempt } from "../support/safely.js";
import type { Entry } from "./eventQueue.js";
import type { Retry } from "./retry.js";
import { readTime } from "./timers.js";

/** Requests keep the process alive for this long in all, unless the API accepts one. */
const PATIENCE_MS = 2300;
/** After that, a request has this long to be written, and a process that was blocked to hear it. */
const GRACE_MS = 150;
/** Sending makes the loop empty again, so an app that tracks each time could never end. */
const MAX_EXIT_ROUNDS = 3;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** A dev server loads this module again and again, and Node warns of an eleventh listener. */
const SHARED_KEY = Symbol.for("avo-inspector.beforeExit");

type Send = (isFirstRound: boolean) => void;

interface ExitWatcher {
  watch(send: Send): void;
  isOver(): boolean;
}

/** What Node's `fetch` publishes: undici.nodejs.org, "Diagnostics Channel Support". */
interface FetchMessage {
  request: { path: string };
  socket: Socket;
  response: { statusCode: number };
}

/** Aborting a silent request would double its batch, so its socket only stops holding the process. */
function releaseSilentSockets() {
  const releases = new WeakMap<Socket, NodeJS.Timeout>();
  const isBatch = (path: string) => /\/inspector\/v1\/track$/.test(path);
  const isOurs = (path: string) => isBatch(path) || /\/trackingPlan\/eventSpec\?/.test(path);
  let patienceEndsAt = -Infinity;

  function onSent({ request, socket }: FetchMessage): void {
    // The socket is used again, perhaps by the app.
    timers.clearTimeout(releases.get(socket));
    if (releases.delete(socket)) socket.ref();
    if (!isOurs(request.path)) return;
    const now = readTime();
    if (now > patienceEndsAt + PATIENCE_MS) patienceEndsAt = now + PATIENCE_MS;
    // The app may be awaiting a track call that waits for its spec, which has its own time limit.
    if (!isBatch(request.path)) return;
    const after = (ms: number, action: () => void) =>
      releases.set(socket, timers.setTimeout(action, ms).unref());
    after(Math.max(patienceEndsAt - now, 0), () => after(GRACE_MS, () => socket.unref()));
  }

  function onAnswer({ request, response }: FetchMessage): void {
    if (isOurs(request.path) && response.statusCode < 300) patienceEndsAt = -Infinity;
  }

  const sent = channel("undici:client:sendHeaders");
  const answered = channel("undici:request:headers");
  sent.subscribe((message) => onSent(message as FetchMessage));
  answered.subscribe((message) => onAnswer(message as FetchMessage));
  return [sent, answered];
}

function createExitWatcher(): ExitWatcher {
  // The references are weak, because a server may construct an instance for each request.
  const senders = new Set<WeakRef<Send>>();
  const collected = new FinalizationRegistry<WeakRef<Send>>((ref) => senders.delete(ref));
  let rounds = 0;
  const isOver = () => rounds > MAX_EXIT_ROUNDS;

  process.on("beforeExit", () => {
    rounds++;
    if (isOver()) return;
    // The app's own listeners run first, and may track.
    Promise.resolve().then(() => senders.forEach((ref) => ref.deref()?.(rounds === 1)));
  });

  function watch(send: Send): void {
    const ref = new WeakRef(send);
    senders.add(ref);
    collected.register(send, ref);
  }
  // Node 18 collects a channel that nothing refers to.
  return Object.assign({ watch, isOver }, { channels: releaseSilentSockets() });
}

const shared = () => process as unknown as Record<symbol, ExitWatcher | undefined>;
/** Keeps each function for as long as its instance's queue. */
let sendsByQueue: WeakMap<Entry[], Send> | undefined;

export function sendBeforeExit(
  queue: Entry[],
  requests: unknown[],
  retry: Retry,
  sendNow: () => unknown,
  startRequest: (isHandover: false) => void,
): void {
  const send: Send = (isFirstRound) => {
    // The loop is empty although an answer is overdue, so the rest goes without waiting for it.
    if (requests.length) while (queue.length) startRequest(false);
    else if (isFirstRound || retry.flushAt <= readTime()) sendNow();
  };
  // Other runtimes load Node's build too, and may lack any of this.
  attempt(() => {
    (sendsByQueue ??= new WeakMap()).set(queue, send);
    (shared()[SHARED_KEY] ??= createExitWatcher()).watch(send);
  });
}

export function holdProcessUntil(work: Promise<unknown>): void {
  attempt(() => {
    // An app that flushes in each `beforeExit` would otherwise never end during an outage.
    if (shared()[SHARED_KEY]?.isOver()) return;
    const timer = setTimeout(() => {}, LONGEST_TIMER_MS);
    work.then(() => clearTimeout(timer));
  });
}

/** Node's own timers only come late. A framework's server build may run in a Worker all the same. */
export function keepsTimers(): boolean {
  return typeof navigator === "undefined" || navigator.userAgent !== "Cloudflare-Workers";
}
