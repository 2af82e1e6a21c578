// Gets the last events from pages whose test is over. The pages are unusable afterwards.
import type { Page, Request, Route } from "@playwright/test";
import type { FrameStatus } from "./inPage/messages.js";
import type { PageAgents } from "./PageAgents.js";
import type { PendingRequests } from "./PendingRequests.js";
import { PAUSE_MS, STEP_MS } from "./waitUntilSent.js";
import { withoutSteps } from "./withoutSteps.js";

/** Longer than any flush interval that makes sense, and shorter than a session's timeout. */
const LONGEST_SKIP_MS = 5 * 60_000;
/** A library may need a step for each event, or a pause for each event. */
const [STEP_ROUNDS, PAUSE_ROUNDS] = [200, 30];
/** A batch's timer may be set by another timer, so one skip without new events proves nothing. */
const [QUIET_SKIPS, MAX_SKIPS] = [2, 50];
const MAX_RETRIES = 5;
/** The agent stops the first three in the page, and a library may need the others to start. */
const ALLOWED_TYPES = /^(fetch|xhr|ping|script|stylesheet)$/;

export interface FinishParts {
  agents: PageAgents;
  requests: PendingRequests;
  /** Whether the request is for a vendor, or is a navigation that began during the test. */
  mayPass(request: Request): boolean;
  /** Polls until no library waits for a request or a read. Resolves with the last status. */
  waitForRequests(poll: () => Promise<FrameStatus[]>): Promise<FrameStatus[]>;
  /** The latest time at which anything has happened. */
  latestTime(): number;
  /** The number of events so far that count. */
  countEvents(): number;
  /** From `time` on, time is skipped or is not. What is tracked in skipped time does not count. */
  onSkip(isSkipping: boolean, time: number, frames: FrameStatus[]): void;
}

export async function finishPages(pages: Page[], parts: FinishParts): Promise<void> {
  const { agents, requests } = parts;
  const ignore = () => undefined;
  const settle = (longestMs: number, rounds: number) =>
    parts.waitForRequests(() => agents.ask(pages, "runTimers", longestMs, rounds));

  let isSkipping = false;
  async function setSkipping(value: boolean, frames: FrameStatus[]): Promise<void> {
    const time = Math.max(parts.latestTime(), ...frames.map(({ now }) => now)) + 1;
    isSkipping = value;
    if (frames.length) parts.onSkip(value, time, frames);
    await agents.ask(pages, "setSkipping", value, time);
  }

  /** These stay unanswered for now, because a failure could make the app track an error. */
  const unanswered: Route[] = [];
  const abort = (route: Route) => route.abort("aborted").catch(ignore);
  function cutOff(route: Route, request: Request): unknown {
    const isAllowed = !isSkipping && ALLOWED_TYPES.test(request.resourceType());
    if (isAllowed || parts.mayPass(request)) return route.fallback().catch(ignore);
    // These would be waited for.
    const mustEnd = request.isNavigationRequest() || request.resourceType() === "script";
    return mustEnd ? abort(route) : unanswered.push(route);
  }
  // A page's newest route comes before all of the test's own.
  const route = (page: Page) => withoutSteps(page, () => page.route("**/*", cutOff)).catch(ignore);
  await Promise.all(pages.map(route));

  // A library that is still starting stamps its queued events late, so it must start before the skip.
  let frames = await settle(STEP_MS, STEP_ROUNDS);
  for (let retries = 0; retries < MAX_RETRIES; retries++) {
    if (Date.now() > requests.retriedFailureAt + 2 * PAUSE_MS) break;
    requests.retriedFailureAt = 0;
    await agents.ask(pages, "runTimers", PAUSE_MS, 1);
    frames = await settle(STEP_MS, STEP_ROUNDS);
  }

  // A library may take being hidden for its end, so an event that waits for a lock must get it first.
  if (frames.some(({ timers }) => timers.some(({ delay }) => delay <= PAUSE_MS))) {
    await setSkipping(true, frames);
    await setSkipping(false, await settle(PAUSE_MS, PAUSE_ROUNDS));
  }

  const isIdle = () =>
    frames.every(({ timers, calls, isBusy }) => !timers.length && !calls.length && !isBusy) &&
    !requests.areAwaited([], true);
  frames = await agents.ask(pages, "hide");
  if (!isIdle()) frames = await settle(STEP_MS, STEP_ROUNDS);

  if (!isIdle()) await setSkipping(true, frames);
  for (let skips = 0, quiet = 0; !isIdle() && quiet < QUIET_SKIPS && skips < MAX_SKIPS; skips++) {
    const before = parts.countEvents();
    await agents.ask(pages, "runTimers", LONGEST_SKIP_MS, 1, true);
    frames = await settle(PAUSE_MS, PAUSE_ROUNDS);
    quiet = parts.countEvents() > before ? 0 : quiet + 1;
  }
  await Promise.all(unanswered.map(abort));
}
