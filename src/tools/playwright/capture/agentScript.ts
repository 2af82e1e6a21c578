// Joins the functions of `inPage/` into the script that runs first in every frame.
import { VENDORS } from "../../vendors/registry.js";
import { captureUnreported } from "./inPage/captureUnreported.js";
import { closeOtherExits } from "./inPage/closeOtherExits.js";
import { createAgent } from "./inPage/createAgent.js";
import { createNextTask } from "./inPage/createNextTask.js";
import { delayClose } from "./inPage/delayClose.js";
import { hideAutomation } from "./inPage/hideAutomation.js";
import { readBodies } from "./inPage/readBodies.js";
import { reportWhileLeaving } from "./inPage/reportWhileLeaving.js";
import { watchCalls } from "./inPage/watchCalls.js";
import { watchDataLayer } from "./inPage/watchDataLayer.js";
import { watchDialogs } from "./inPage/watchDialogs.js";
import { watchInput } from "./inPage/watchInput.js";
import { watchReads } from "./inPage/watchReads.js";
import { watchSharedWorkers } from "./inPage/watchSharedWorkers.js";
import { watchTimers } from "./inPage/watchTimers.js";
import { wrap } from "./inPage/wrap.js";
import type { AnalyticsOptions } from "../common/types.js";

export const BINDING = "__avoInspectorTell";
export const AGENT = 'globalThis[Symbol.for("avo-inspector")]';

export function agentScript(options: AnalyticsOptions, hasCdp: boolean): string {
  const { block, dataLayer } = options;
  const layerName = JSON.stringify(typeof dataLayer === "string" ? dataLayer : "dataLayer");
  const vendorUrls = VENDORS.flatMap(({ defaultUrls }) => defaultUrls?.source ?? []).join("|");
  const divert = `(${captureUnreported})(tell, bodies, ${hasCdp}, ${block ? `/${vendorUrls}/` : undefined})`;
  return `${options.hideAutomation ? `(${hideAutomation})();` : ""}
  if (!${AGENT}) {
    const wrap = ${wrap};
    const tell = (message) => Promise.resolve(globalThis.${BINDING}?.(message)).catch(() => {});
    const later = setTimeout.bind(globalThis);
    const nextTask = (${createNextTask})();
    const bodies = (${readBodies})(${!hasCdp});
    const ports = (${watchSharedWorkers})(tell);
    const closeExits = () => (${closeOtherExits})(wrap, ports);
    const calls = (${watchCalls})(wrap, tell, bodies, ${divert}, closeExits);
    const timers = (${watchTimers})(wrap, nextTask);
    const isReading = (${watchReads})(wrap);
    const dataLayer = (${watchDataLayer})(${layerName}, ${dataLayer ? "tell" : undefined});
    (${watchInput})(wrap, tell, nextTask);
    (${watchDialogs})(wrap, tell);
    (${delayClose})(wrap, tell);
    ${AGENT} = (${createAgent})({ timers, calls, dataLayer, isReading, nextTask });
    (${reportWhileLeaving})(${AGENT}.statusNow, tell, later);
  }
  undefined`;
}
