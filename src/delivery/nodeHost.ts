// Takes the place of `host.ts` in Node: a script that ends sends its events, and does not wait long
// for an API that is silent.
import { channel } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import * as timers from "node:timers";
import { attempt } from "../support/safely.js";
import { FAILING, type Retry } from "./retry.js";
import { readTime } from "./timers.js";

/** Requests keep the process alive for this long in all, unless the API accepts one. */
const PATIENCE_MS = 2300;
/** Even after that, a request has this long to be written. */
const WRITE_MS = 200;
/** Sending makes the loop empty again, so an app that tracks each time could never end. */
const MAX_EXIT_ROUNDS = 3;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** A dev server loads this module again and again, and Node warns of an eleventh listener. */
const SHARED_KEY = Symbol.for("avo-inspector.beforeExit");

type Send = () => unknown;
type WatchExit = (send: Send, isFailingNow: () => boolean) => void;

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
    const ms = Math.max(patienceEndsAt - now, WRITE_MS);
    releases.set(socket, timers.setTimeout(() => socket.unref(), ms).unref());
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

function createExitWatcher(): WatchExit {
  // The references are weak, because a server may construct an instance for each request.
  const senders = new Set<WeakRef<Send>>();
  const failing = new WeakMap<Send, () => boolean>();
  const collected = new FinalizationRegistry<WeakRef<Send>>((ref) => senders.delete(ref));
  let rounds = 0;

  function sendAll(): void {
    if (++rounds > MAX_EXIT_ROUNDS) return;
    senders.forEach((ref) => {
      const send = ref.deref();
      if (send && (rounds === 1 || !failing.get(send)!())) send();
    });
  }

  // The app's own listeners run first, and may track.
  process.on("beforeExit", () => Promise.resolve().then(sendAll));
  const watch: WatchExit = (send, isFailingNow) => {
    const ref = new WeakRef(send);
    senders.add(ref);
    failing.set(send, isFailingNow);
    collected.register(send, ref);
  };
  // Node 18 collects a channel that nothing refers to.
  return Object.assign(watch, { channels: releaseSilentSockets() });
}

export function sendBeforeExit(send: Send, retry: Retry): void {
  // Other runtimes load Node's build too, and may lack any of this.
  attempt(() => {
    const shared = process as unknown as Record<symbol, WatchExit>;
    shared[SHARED_KEY] ??= createExitWatcher();
    shared[SHARED_KEY](send, () => retry.status >= FAILING);
  });
}

export function holdProcessUntil(work: Promise<unknown>): void {
  const timer = attempt(() => setTimeout(() => {}, LONGEST_TIMER_MS));
  work.then(() => clearTimeout(timer));
}
