// The script that runs first in every frame: the built code of `inPage/`, and a call that starts it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { VENDORS } from "../../vendors/registry.js";
import type { CaptureOptions } from "../common/types.js";
import type { AgentOptions } from "./inPage/messages.js";

let code: string | undefined;

function readBuiltCode(): string {
  // The package's own name finds the file from the source and from the build alike.
  const manifest = require.resolve("avo-inspector/package.json");
  return readFileSync(join(manifest, "../dist/playwright/inPage.js"), "utf8");
}

export function agentScript(given: CaptureOptions, hasCdp: boolean): string {
  code ??= readBuiltCode();
  const options: AgentOptions = {
    hasCdp,
    hidesAutomation: !!given.hideAutomation,
    dataLayerName: typeof given.dataLayer === "string" ? given.dataLayer : "dataLayer",
    reportsDataLayer: !!given.dataLayer,
    blocks: !!given.block,
    vendorUrls: VENDORS.flatMap(({ defaultUrls }) => defaultUrls?.source ?? []).join("|"),
  };
  return `(() => { ${code}\ninPage.start(${JSON.stringify(options)}); })()`;
}
