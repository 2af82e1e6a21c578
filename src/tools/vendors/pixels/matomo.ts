import { pixel } from "../common/pixel.js";

export const matomo = pixel({
  source: "matomo",
  label: "Matomo",
  url: /\/(matomo|piwik|ppms)\.php$/,
  needs: { idsite: /./ },
  script: /\/(matomo|piwik|ppms)\.js$/,
  list: "requests",
  account: ["idsite"],
  // `action_name` is the page's title, which is data and not the name of an event.
  event: ["e_a"],
  // From developer.matomo.org/api-reference/tracking-api.
  kinds: [
    ["ping", /^1$/, "ping"],
    ["ec_id", /./, "order"],
    ["idgoal", /^0$/, "cart_update"],
    ["idgoal", /./, "goal"],
    ["search", /./, "search"],
    ["download", /./, "download"],
    ["link", /./, "outlink"],
    ["c_i", /./, "content_interaction"],
    ["c_n", /./, "content_impression"],
    ["ma_id", /./, "media"],
    ["ca", /^1$/, "custom_action"],
  ],
  automatic: /^(media|content_impression|custom_action)$/,
  defaultEvent: "page_view",
  page: ["url", "urlref", "action_name"],
  identity: ["r", "pv_id"],
  custom:
    /^(e_[cnv]|dimension\d+|_?cvar|search(_cat)?|link|download|idgoal|revenue|ec_\w+|c_\w|ping)$/,
});
