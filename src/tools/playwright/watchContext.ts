// All that watches one browser context: its requests, its pages' agents, and its timeline.
import { setTimeout as sleep } from "node:timers/promises";
import type { SeenRequest, AnalyticsRequest } from "../traffic/RequestReader.js";
import { drainPages, endIdlePages, installAgent } from "./agent.js";
import type { BrowserContext, Page } from "./context.js";
import { Flights } from "./Flights.js";
import { listen } from "./listen.js";
import { Timeline } from "./Timeline.js";

/** A page that never stops tracking is left after both this time and this many rounds. */
const [MAX_DRAIN_MS, MIN_ROUNDS] = [5000, 6];
const LAST_ROUNDS_MS = 1000;
/** How long a navigation waits for a library that has more to send. */
const MAX_HOLD_MS = 3000;
/** From a library's answer to its next request. */
const NEXT_REQUEST_MS = 25;
/** From a page's end to the last of its beacons. */
const LAST_BEACON_MS = 150;

export interface WatchOptions {
  block: boolean;
  hideAutomation: boolean;
  /** Gives nothing for a request that is not analytics. */
  read(request: SeenRequest): AnalyticsRequest | undefined;
}

export interface Watch {
  /** Brings out the events that the libraries hold, and leaves the pages as they were. */
  drain(): Promise<void>;
  /** Likewise, once the scripts that are under way have come. For a test that asks. */
  drainFully(): Promise<void>;
  /** Likewise, for pages that are about to close. */
  end(): Promise<void>;
}

export async function watchContext(context: BrowserContext, options: WatchOptions): Promise<Watch> {
  const timeline = new Timeline();
  let leftAt = 0;
  const annotate: SeenRequest["annotate"] = (event) => timeline.annotate(event);
  const listener = listen(context, {
    blocks: options.block,
    read(request) {
      const taken = options.read({ ...request, annotate });
      // Only the browser tells of a page that is gone, and one such beacon may be followed by more.
      if (taken && request.isForwarded) leftAt = Date.now();
      return taken;
    },
    beforeNavigation: () => flights.landed(MAX_HOLD_MS, NEXT_REQUEST_MS),
  });
  const flights: Flights = new Flights(context, listener.isAnalytics);
  function onLeave(): void {
    leftAt = Date.now();
    flights.forgetFrames();
  }
  function onPage(page: Page): void {
    let hasContent = page.url() !== "about:blank";
    page.on("close", onLeave);
    page.on("domcontentloaded", () => {
      if (hasContent) onLeave();
      hasContent = page.url() !== "about:blank";
    });
  }
  context.on("page", onPage);
  context.pages().forEach(onPage);
  await Promise.all([
    listener.ready,
    installAgent(context, options.hideAutomation, (message, page) => {
      if ("blockedUrl" in message) return listener.takeBlocked(message);
      if ("isBusy" in message) return flights.setBusy(message);
      if ("isClosing" in message) return drain(false);
      return timeline.add(message, page);
    }),
  ]);

  async function drain(ends: boolean): Promise<void> {
    const deadline = Date.now() + MAX_DRAIN_MS;
    let before;
    let rounds = 0;
    do {
      before = flights.landings;
      await flights.reported(await drainPages(context, flights.hasLibrary, ends));
      await flights.landed(Math.max(deadline - Date.now(), LAST_ROUNDS_MS));
      ends = false;
    } while (flights.landings > before && (++rounds < MIN_ROUNDS || Date.now() < deadline));
  }

  async function awaitLastBeacons(): Promise<void> {
    const deadline = Date.now() + MAX_HOLD_MS;
    while (Date.now() < Math.min(leftAt + LAST_BEACON_MS, deadline)) await sleep(10);
  }

  const drainOpenPages = () => drain(false).then(awaitLastBeacons);

  return {
    drain: drainOpenPages,
    drainFully: () => flights.allLanded().then(drainOpenPages),
    async end() {
      const calls = flights.hasLibrary ? [] : await endIdlePages(context);
      if (calls.length || flights.hasLibrary) {
        await drain(false);
        await drain(true);
      }
      await awaitLastBeacons();
    },
  };
}
