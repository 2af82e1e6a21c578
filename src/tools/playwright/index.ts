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
import { refusalWarning } from "../report/report.js";
import type { TrafficSink } from "../traffic/event.js";
import { matchHosts } from "../traffic/hosts.js";
import { attempt } from "../../safely.js";
import { POSTHOG_HINT } from "../traffic/posthog.js";
import { RequestReader, type SeenRequest } from "../traffic/RequestReader.js";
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
  inspection.record = record && ((line) => record([line]));

  const events: SeenEvent[] = [];
  const arrivals = new EventEmitter().setMaxListeners(0);
  const sink: TrafficSink = {
    onEvent(sent) {
      const inspected = inspection.onEvent(sent);
      if (!inspected || inspected.isLeftOut) return;
      const { eventName, values, source } = inspected.event;
      const properties = JSON.parse(JSON.stringify(values)) as SeenEvent["properties"];
      events.push({ event: eventName, properties, source });
      arrivals.emit("event");
    },
    onRefusal: (refusal) => inspection.onRefusal(refusal),
  };
  const requests = new RequestReader(sink, matchHosts([options.ignoreHosts ?? []].flat()));

  function read(request: SeenRequest) {
    try {
      return requests.read(request);
    } catch (error) {
      return void requests.addProblem(causeOf(error));
    }
  }

  function describeSeen(): string {
    const { problems } = requests;
    const names = Array.from(new Set(events.map(({ event }) => JSON.stringify(event))));
    return [
      names.length ? `Seen: ${listSome(names, MAX_NAMED)}.` : "No event was seen.",
      ...(problems.length ? [`Also, ${problems[0].text}.`] : []),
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
      const issues = inspection.issues();
      const { problems, lookalikeWarning } = requests;
      for (const warning of [lookalikeWarning, refusalWarning(inspection.refusals.all)]) {
        if (warning) warn(warning);
      }
      if (requests.isPostHogSilent)
        warn(`The app has PostHog, but none of its events came. ${POSTHOG_HINT}`);
      if (!problems.length) return issues;
      const message = `Some analytics could not be checked: ${problems[0].text} (${plural(problems.length, "item")} skipped).`;
      throw Object.assign(new Error(message), { issues });
    },
  };
}
