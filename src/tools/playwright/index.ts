import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../../support/safely.js";
import { createWarn } from "../../validation/warnings.js";
import { readPlanFiles } from "../files/plans/readPlanFiles.js";
import { openRecorder } from "../files/events/recorder.js";
import { printWarning } from "../report/terminal.js";
import { matchHosts } from "../traffic/hosts.js";
import type { BrowserContext } from "./context.js";
import { TrafficLog } from "./TrafficLog.js";
import type { Traffic, TrafficOptions } from "./types.js";
import { watchContext } from "./watchContext.js";

export type * from "./types.js";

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
  const { record: recordPath, block = false, hideAutomation = false } = options;
  const log = new TrafficLog(
    {
      plan: await readPlanFiles([options.plan ?? []].flat()),
      findsPersonalData: options.personalData,
      audits: options.audit,
      warn: createWarn(printWarning),
    },
    matchHosts([options.ignoreHosts ?? []].flat()),
  );
  if (recordPath) attempt(() => mkdirSync(dirname(recordPath), { recursive: true }));
  const record = recordPath ? openRecorder(recordPath) : undefined;
  log.inspection.record = record && ((line) => record([line]));

  const watch = await watchContext(context, {
    block,
    hideAutomation,
    read: (request) => log.read(request),
  });
  return log.traffic(watch.drainFully);
}
