import { pixel } from "../common/pixel.js";

export const matomo = pixel({
  source: "matomo",
  label: "Matomo",
  url: /\/(matomo|piwik|ppms)\.php$/,
  needs: { idsite: /./ },
  list: "requests",
  account: ["idsite"],
  // `action_name` is the page's title, which is data and not the name of an event.
  event: ["e_a"],
  defaultEvent: "page_view",
  page: ["url", "urlref", "action_name"],
  identity: ["r", "pv_id"],
  custom:
    /^(e_[cnv]|dimension\d+|_?cvar|search(_cat)?|link|download|idgoal|revenue|ec_\w+|c_\w|ping)$/,
});
