// The script that runs first in every frame: the built code of `inPage/`, and a call that starts it.
import { readBuiltFile } from "../../readBuiltFile.js";
import { VENDORS } from "../../vendors/registry.js";
import type { CaptureOptions } from "../common/types.js";
import type { AgentOptions } from "./inPage/messages.js";

let code: string | undefined;

export function agentScript(given: CaptureOptions, hasCdp: boolean): string {
  code ??= readBuiltFile("playwright/inPage.js");
  const dataLayerName = typeof given.dataLayer === "string" ? given.dataLayer : "dataLayer";
  const options: AgentOptions = {
    hasCdp,
    hidesAutomation: !!given.hideAutomation,
    dataLayerName,
    reportsDataLayer: !!given.dataLayer,
    blocks: given.block ?? true,
    vendorUrls: VENDORS.flatMap(({ defaultUrls }) => defaultUrls?.source ?? []).join("|"),
    queues: VENDORS.flatMap(({ source, queue, readsDataLayer }) => {
      if (!queue) return [];
      const arrays = readsDataLayer ? [dataLayerName] : queue.arrays;
      return { ...queue, source, arrays, script: queue.script.source };
    }),
  };
  return `(() => { ${code}\ninPage.start(${JSON.stringify(options)}); })()`;
}
