// The listener's part inside each page of a context.
import { EventEmitter } from "node:events";
import type { BrowserContext, Frame } from "./context.js";
import { createDrainer, type Leaving } from "./inPage/createDrainer.js";
import { hideAutomation } from "./inPage/hideAutomation.js";
import { intercept } from "./inPage/intercept.js";
import { watchCalls, type Blocked, type Call } from "./inPage/watchCalls.js";
import { watchInput, type Mark } from "./inPage/watchInput.js";
import { watchReads } from "./inPage/watchReads.js";
import { watchTimers } from "./inPage/watchTimers.js";

const BINDING = "__avoInspectorTell";
const DRAINER = 'globalThis[Symbol.for("avo-inspector")]';
const SCRIPT = `if (!${DRAINER}) {
  const intercept = ${intercept};
  const tell = (message) => void globalThis.${BINDING}?.(message).catch(() => {});
  const later = setTimeout.bind(globalThis);
  const calls = (${watchCalls})(intercept, tell);
  const timers = (${watchTimers})(intercept, calls.awaitsSettings);
  const isReading = (${watchReads})(intercept);
  (${watchInput})(intercept, tell);
  ${DRAINER} = (${createDrainer})({ timers, calls, isReading, later, tell });
}`;
/** A frame that stands in a dialog, or has not begun to load, does not answer. */
const FRAME_TIMEOUT_MS = 2500;

const ignore = () => undefined;
const inboxes = new WeakMap<BrowserContext, EventEmitter>();
const silentFrames = new WeakSet<Frame>();

async function inEachFrame<T>(context: BrowserContext, script: string): Promise<(T | undefined)[]> {
  const frames = context.pages().flatMap((page) => page.frames());
  async function ask(frame: Frame): Promise<T | undefined> {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<undefined>((resolve) => {
      timer = setTimeout(() => resolve(void silentFrames.add(frame)), FRAME_TIMEOUT_MS);
    });
    const answer = frame
      .evaluate(script)
      .catch(ignore)
      .finally(() => silentFrames.delete(frame));
    return Promise.race([answer as Promise<T>, timeout]).finally(() => clearTimeout(timer));
  }
  return Promise.all(frames.filter((frame) => frame.url() && !silentFrames.has(frame)).map(ask));
}

async function install(context: BrowserContext, script: string): Promise<void> {
  await context.addInitScript(script);
  await inEachFrame(context, script);
}

export async function installAgent(
  context: BrowserContext,
  hidesAutomation: boolean,
  onMessage: (message: Mark | Blocked | Leaving) => void,
): Promise<void> {
  const isFirst = !inboxes.has(context);
  const inbox = inboxes.get(context) ?? new EventEmitter().setMaxListeners(0);
  inboxes.set(context, inbox.on("message", onMessage));
  const tell = (_: unknown, message: unknown) => void inbox.emit("message", message);
  if (isFirst) await context.exposeBinding(BINDING, tell);
  await install(context, `${hidesAutomation ? `(${hideAutomation})();` : ""}${SCRIPT}; undefined`);
}

/** Gives the requests that the pages have just made. `ends` is for pages that are about to close. */
export async function drainPages(
  context: BrowserContext,
  hasLibrary: boolean,
  ends: boolean,
): Promise<Call[]> {
  const script = `${ends ? `${DRAINER}?.end(),` : ""} ${DRAINER}?.drain(${hasLibrary})`;
  return (await inEachFrame<Call[]>(context, script)).flatMap((calls) => calls ?? []);
}
