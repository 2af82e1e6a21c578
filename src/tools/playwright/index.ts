import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { BrowserContext } from "@playwright/test";
import { attempt } from "../../support/safely.js";
import { openRecorder } from "../files/events/recorder.js";
import { readPlanFiles } from "../files/plans/readPlanFiles.js";
import { switchedOff } from "../inspection/switches.js";
import { Warnings } from "../report/Warnings.js";
import { matchHosts } from "../traffic/hosts.js";
import { ContextCapture } from "./capture/ContextCapture.js";
import { TrafficLog } from "./capture/TrafficLog.js";
import type { Traffic, TrafficOptions } from "./common/types.js";

export type * from "./common/types.js";

/** Its users need not have `@playwright/test`, and may have any version of Playwright's types. */
interface AnyBrowserContext {
  newCDPSession(page: never): Promise<unknown>;
}

/** Watches the analytics requests of every page, frame and popup of a Playwright context. */
export async function inspectTraffic(
  context: AnyBrowserContext,
  options: TrafficOptions = {},
): Promise<Traffic> {
  if (typeof context?.newCDPSession !== "function") {
    throw new TypeError(
      "inspectTraffic needs a Playwright browser context, such as page.context().",
    );
  }
  const { record: recordPath } = options;
  const warnings = new Warnings(options.strict);
  const plan = await readPlanFiles([options.plan ?? []].flat(), warnings);
  const rules = { plan, off: switchedOff(options), warnings };
  const log = new TrafficLog(rules, matchHosts([options.ignoreHosts ?? []].flat()));
  if (recordPath) attempt(() => mkdirSync(dirname(recordPath), { recursive: true }));
  const record = recordPath ? openRecorder(recordPath) : undefined;
  log.inspection.record = record && ((line) => record([line]));

  const capture = await ContextCapture.start(context as BrowserContext, options, () => log);
  const traffic = log.traffic(async (act) => {
    await act(capture);
    capture.notes.takeWarnings("the wait").forEach((warning) => warnings.warn(warning));
  });
  const { issues: findIssues } = traffic;
  traffic.issues = async () => {
    const issues = await findIssues();
    if (issues.length || log.arrivals.length || log.checksConsent) return issues;
    const nothing = ["No analytics event came.", ...capture.notes.causesOfSilence()].join(" ");
    if (plan || options.strict) throw Object.assign(new Error(nothing), { issues });
    warnings.warn(nothing);
    return issues;
  };
  return traffic;
}
