import { EventEmitter, once } from "node:events";
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readPlanFiles } from "../files/readPlanFiles.js";
import { openRecorder } from "../files/recorder.js";
import { listSome, plural, printWarning } from "../report/terminal.js";
import { createWarn } from "../../validation/warnings.js";
import { causeOf } from "../InputError.js";
import { Inspection } from "../inspection/Inspection.js";
import { recordOf } from "../inspection/readEvent.js";
import { attempt } from "../../safely.js";
import { POSTHOG_HINT } from "../traffic/posthog.js";
import { RequestReader } from "../traffic/RequestReader.js";
import type { TrafficRequest } from "../traffic/vendor.js";
import type { BrowserContext } from "./context.js";
import { listen } from "./listen.js";
import type { SeenEvent, Traffic, TrafficOptions } from "./types.js";

export type * from "./types.js";

/** Twice the longest that a library holds its events by default. */
const WAIT_MS = 10_000;
const MAX_NAMED = 50;
/** For requests that the browser has made, and not yet reported. */
const SETTLE_MS = 150;

/** Watches the analytics requests of every page, frame and popup of a Playwright context. */
export async function inspectTraffic(
  context: BrowserContext,
  options: TrafficOptions = {},
): Promise<Traffic> {
  if (typeof context?.newCDPSession !== "function") {
    throw new TypeError(
      "inspectTraffic needs a Playwright browser context, such as page.context().",
    );
  }
  const { plan, record: recordPath, block = false, personalData: findsPersonalData } = options;
  const warn = createWarn(printWarning);
  const inspection = new Inspection({
    plan: await readPlanFiles([plan ?? []].flat()),
    findsPersonalData,
    warn,
  });
  if (recordPath) attempt(() => mkdirSync(dirname(recordPath), { recursive: true }));
  const record = recordPath ? openRecorder(recordPath) : undefined;

  const events: SeenEvent[] = [];
  const problems: string[] = [];
  const arrivals = new EventEmitter().setMaxListeners(0);
  const requests = new RequestReader((sent) => {
    const event = inspection.inspect(sent)?.event;
    if (!event) return;
    record?.([recordOf(event, new Date())]);
    const properties = JSON.parse(JSON.stringify(event.values)) as SeenEvent["properties"];
    events.push({ event: event.eventName, properties, source: event.source });
    arrivals.emit("event");
  });

  function read(request: TrafficRequest) {
    try {
      return requests.read(request, (problem) => problems.push(problem));
    } catch (error) {
      return void problems.push(causeOf(error));
    }
  }

  function describeSeen(): string {
    const names = Array.from(new Set(events.map(({ event }) => JSON.stringify(event))));
    return [
      names.length ? `Seen: ${listSome(names, MAX_NAMED)}.` : "No event was seen.",
      ...(problems.length ? [`Also, ${problems[0]}.`] : []),
      ...(!names.length || requests.isPostHogSilent ? [POSTHOG_HINT] : []),
    ].join(" ");
  }

  await listen(context, read, block);
  return {
    events,

    async waitFor(name, { timeout = WAIT_MS, where } = {}) {
      const isWanted = (seen: SeenEvent) => seen.event === name && (!where || where(seen));
      const stop = new AbortController();
      const timer = setTimeout(() => stop.abort(), timeout);
      try {
        while (!events.some(isWanted) && !stop.signal.aborted) {
          await once(arrivals, "event", { signal: stop.signal }).catch(() => undefined);
        }
      } finally {
        clearTimeout(timer);
      }
      const found = events.find(isWanted);
      if (found) return found;
      const kind = where ? " that fits `where`" : "";
      throw new Error(
        `No ${JSON.stringify(name)} event${kind} came within ${timeout} ms. ${describeSeen()}`,
      );
    },

    async issues() {
      await sleep(SETTLE_MS);
      const { issues } = inspection;
      if (requests.isPostHogSilent)
        warn(`The app has PostHog, but none of its events came. ${POSTHOG_HINT}`);
      if (!problems.length) return issues;
      const message = `Some analytics could not be checked: ${problems[0]} (${plural(problems.length, "item")} skipped).`;
      throw Object.assign(new Error(message), { issues });
    },
  };
}
