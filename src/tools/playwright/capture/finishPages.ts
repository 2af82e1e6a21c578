// Gets the last events from pages whose test is over. The pages are unusable afterwards.
import type { BrowserContext, Page, Request, Route } from "@playwright/test";
import { ignore } from "../../../support/safely.js";
import type { FrameStatus, Step } from "./inPage/messages.js";
import type { PageAgents } from "./PageAgents.js";
import type { PendingRequests } from "./PendingRequests.js";
import type { Timeline } from "./Timeline.js";
import { PAUSE_MS, STEP_MS } from "./waitUntilSent.js";
import { withoutSteps } from "./withoutSteps.js";

/** Longer than any flush interval that makes sense, and shorter than a session's timeout. */
const LONGEST_SKIP_MS = 5 * 60_000;
/** A library may need a timer of no real delay for each event, or a pause for each event. */
const STEPS: Step = { longestMs: STEP_MS, rounds: 200 };
const PAUSES: Step = { longestMs: PAUSE_MS, rounds: 30 };
/** A batch's timer may be set by another timer, so one skip without new events proves nothing. */
const [QUIET_SKIPS, MAX_SKIPS] = [2, 50];
const MAX_RETRIES = 5;
/** The agent stops the first three in the page, and a library may need the others to start. */
const ALLOWED_TYPES = /^(fetch|xhr|ping|script|stylesheet)$/;

export interface FinishParts {
  agents: PageAgents;
  requests: PendingRequests;
  timeline: Timeline;
  /** Whether the request is for a vendor, or would also have been made without us. */
  mayPass(request: Request): boolean;
  /** Polls until no library waits for a request or a read. Resolves with the last status. */
  waitForRequests(poll: () => Promise<FrameStatus[]>): Promise<FrameStatus[]>;
}

export async function finishPages(context: BrowserContext, parts: FinishParts): Promise<void> {
  /** These stay unanswered for now, because a failure could make the app track an error. */
  const unanswered: Route[] = [];
  const abort = (route: Route) => route.abort("aborted").catch(ignore);
  function cutOff(route: Route, request: Request): unknown {
    const isAllowed = !parts.timeline.isSkipping && ALLOWED_TYPES.test(request.resourceType());
    if (isAllowed || parts.mayPass(request)) return route.fallback().catch(ignore);
    // These would be waited for.
    const mustEnd = request.isNavigationRequest() || request.resourceType() === "script";
    return mustEnd ? abort(route) : unanswered.push(route);
  }
  /** A page's route does not get the images and scripts that its service worker fetches for it. */
  function cutOffWorker(route: Route, request: Request): unknown {
    const isForwarded = request.serviceWorker() && request.method() === "GET";
    const isCut = isForwarded && parts.timeline.isSkipping && !parts.mayPass(request);
    return isCut ? abort(route) : route.fallback().catch(ignore);
  }
  const quietly = (act: () => Promise<unknown>) => withoutSteps(context, act).catch(ignore);
  const [pages, hasWorker] = [context.pages(), context.serviceWorkers().length > 0];
  // The newest route comes before all of the test's own.
  await Promise.all(pages.map((page) => quietly(() => page.route("**/*", cutOff))));
  if (hasWorker) await quietly(() => context.route("**/*", cutOffWorker));
  await hideAndSkip(pages, parts);
  await Promise.all(unanswered.map(abort));
  // The context may get new pages.
  if (hasWorker) await quietly(() => context.unroute("**/*", cutOffWorker));
}

async function hideAndSkip(pages: Page[], parts: FinishParts): Promise<void> {
  const { agents, requests, timeline } = parts;
  let frames: FrameStatus[] = [];
  /** Repeats `step` until nothing is awaited. `first` says what else to do the first time. */
  async function settle(step: Step, first?: Partial<Step>): Promise<void> {
    let next = { ...step, ...first };
    frames = await parts.waitForRequests(() => {
      const answers = agents.ask(pages, next);
      next = step;
      return answers;
    });
    timeline.countFutureEvents(frames);
  }
  const skipIf = (isSkipping: boolean) =>
    timeline.isSkipping === isSkipping ? undefined : timeline.setSkipping(isSkipping, frames);

  // A library that is still starting stamps its queued events late, so it must start before the skip.
  await settle(STEPS);
  // Only the page knows whether a pause is over, because its clock may be paused.
  const isPausing = ({ timers }: FrameStatus) =>
    timers.some(({ delay, mayRetry }) => mayRetry && delay <= PAUSE_MS);
  for (let retries = 0; retries < MAX_RETRIES; retries++) {
    if (!requests.expectsRetry || !frames.some(isPausing)) break;
    requests.expectsRetry = false;
    await settle(STEPS, { onceMs: PAUSE_MS });
  }

  // A library may take being hidden for its end, so an event that waits for a lock must get it first.
  if (frames.some(({ timers }) => timers.some(({ delay }) => delay <= PAUSE_MS)))
    await settle(PAUSES, { skip: skipIf(true) });
  await settle(STEPS, { skip: skipIf(false), hides: true });

  const hasWork = () => frames.some(({ timers, calls }) => timers.length || calls.length);
  for (let skips = 0, quiet = 0; hasWork() && quiet < QUIET_SKIPS && skips < MAX_SKIPS; skips++) {
    const before = timeline.eventCount;
    await settle(PAUSES, { skip: skipIf(true), onceMs: LONGEST_SKIP_MS });
    quiet = timeline.eventCount > before ? 0 : quiet + 1;
  }
}
