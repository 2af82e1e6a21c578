// What a Snowplow collector does beyond taking batches, for the local Inspector to imitate.
import { isRecord } from "../../../support/json.js";
import type { Vendor } from "../common/Vendor.js";

/** It records a click on a link, whose target is in the parameter `u`. */
const REDIRECT_PATH = "/r/tp2";

export const collector: Vendor["collector"] = {
  pixelPaths: /^\/(i|ice\.png|r\/tp2)$/,

  whyRefused: (path, query) =>
    path === REDIRECT_PATH && !query.get("u")
      ? "The u parameter, the link's target, is missing."
      : undefined,

  // A collector accepts every type of event.
  whyUninspected: (item) =>
    isRecord(item) && item.e && !/^(ue|pv|pp|se)$/.test(String(item.e))
      ? '"e" must be ue, pv, pp or se'
      : undefined,

  answerAt(path, query) {
    if (path !== REDIRECT_PATH) return undefined;
    // It never redirects, because any site could then send its visitors anywhere through this server.
    const body = `The local Inspector recorded this click. The link leads to:\n\n${query.get("u")}\n`;
    return { status: 200, type: "text/plain; charset=utf-8", body };
  },
};
