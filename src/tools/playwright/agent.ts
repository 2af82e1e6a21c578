// The listener's part inside each page of a context.
import type { BrowserContext, Frame } from "./context.js";
import { createDrainer, type Leaving } from "./inPage/createDrainer.js";
import { hideAutomation } from "./inPage/hideAutomation.js";
import { holdClose, type Closing } from "./inPage/holdClose.js";
import { intercept } from "./inPage/intercept.js";
import { watchCalls, type Blocked, type Call } from "./inPage/watchCalls.js";
import { watchInput, type Mark } from "./inPage/watchInput.js";
import { watchReads } from "./inPage/watchReads.js";
import { watchTimers } from "./inPage/watchTimers.js";

const BINDING = "__avoInspectorTell";
const DRAINER = 'globalThis[Symbol.for("avo-inspector")]';
const SCRIPT = `if (!${DRAINER}) {
  const intercept = ${intercept};
  const tell = (message) => Promise.resolve(globalThis.${BINDING}?.(message)).catch(() => {});
  const later = setTimeout.bind(globalThis);
  const calls = (${watchCalls})(intercept, later, tell);
  const timers = (${watchTimers})(intercept, calls.awaitsSettings);
  const isReading = (${watchReads})(intercept);
  (${watchInput})(intercept, tell);
  (${holdClose})(tell);
  ${DRAINER} = (${createDrainer})({ timers, calls, isReading, later, tell });
}`;
/** A frame that stands in a dialog, or has not begun to load, does not answer. */
const FRAME_TIMEOUT_MS = 2500;
/** One that is only slow still answers other questions, and gets this many more such times. */
const MORE_TRIES = 5;

const ignore = () => undefined;
type Receiver = (
  message: Mark | Blocked | Leaving | Closing,
  page: unknown,
) => void | Promise<void>;
/** A context takes the binding once, and may be watched more often. */
const receiversOf = new WeakMap<BrowserContext, Receiver[]>();
const silentFrames = new WeakSet<Frame>();

const LATE = Symbol();

function inTime<T>(answer: Promise<T>): Promise<T | typeof LATE> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<typeof LATE>((resolve) => {
    timer = setTimeout(resolve, FRAME_TIMEOUT_MS, LATE);
  });
  return Promise.race([answer, timeout]).finally(() => clearTimeout(timer));
}

async function ask<T>(frame: Frame, script: string): Promise<T | undefined> {
  const answer = frame
    .evaluate(script)
    .catch(ignore)
    .finally(() => silentFrames.delete(frame)) as Promise<T | undefined>;
  let isAlive = true;
  for (let tries = 0; isAlive && tries <= MORE_TRIES; tries++) {
    isAlive = false;
    const ping = () => frame.evaluate("0").then(() => (isAlive = true), ignore);
    const timer = setTimeout(ping, FRAME_TIMEOUT_MS / 10);
    const result = await inTime(answer).finally(() => clearTimeout(timer));
    if (result !== LATE) return result;
  }
  silentFrames.add(frame);
  return undefined;
}

function inEachFrame<T>(context: BrowserContext, script: string): Promise<(T | undefined)[]> {
  const frames = context.pages().flatMap((page) => page.frames());
  const asked = frames.filter((frame) => frame.url() && !silentFrames.has(frame));
  return Promise.all(asked.map((frame) => ask<T>(frame, script)));
}

export const hasSilentPage = (context: BrowserContext) =>
  context.pages().some((page) => silentFrames.has(page.frames()[0]));

async function install(context: BrowserContext, script: string): Promise<void> {
  await context.addInitScript(script);
  await inEachFrame(context, script);
}

export async function installAgent(
  context: BrowserContext,
  hidesAutomation: boolean,
  onMessage: Receiver,
): Promise<void> {
  const receivers = receiversOf.get(context) ?? [];
  receiversOf.set(context, receivers);
  const tell = async ({ page }: { page: unknown }, message: unknown) =>
    void (await Promise.all(receivers.map((receive) => receive(message as Mark, page))));
  if (receivers.push(onMessage) === 1) await context.exposeBinding(BINDING, tell);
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

/** Both drains of a context's end in one round trip, for frames in which the first finds nothing. */
export async function endIdlePages(context: BrowserContext): Promise<Call[]> {
  const end = `(calls) => calls.length ? calls : (${DRAINER}.end(), ${DRAINER}.drain(false))`;
  const script = `${DRAINER}?.drain(false).then(${end})`;
  return (await inEachFrame<Call[]>(context, script)).flatMap((calls) => calls ?? []);
}
