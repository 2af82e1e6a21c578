import { pixel } from "../common/pixel.js";

export const x = pixel({
  source: "x",
  label: "X",
  url: /^(t\.co|analytics\.(twitter|x)\.com)\/(1\/)?i\/adsctp?$/,
  // Old versions send no `event_id`, by which the two hosts' copies could be matched.
  repeats: /^https?:\/\/t\.co\/(1\/)?i\/adsct\?(?!.*event_id=)/,
  script: /^static\.ads-twitter\.com\//,
  account: ["txn_id"],
  event: ["events.0.0"],
  defaultEvent: "event",
  page: ["tw_document_href", "tw_document_referrer"],
  identity: ["event_id"],
  nested: ["events", "event"],
  custom: /^(?:events\.0\.1|event)\.(.+)$/,
  contact: /^(email_address|phone_number)$/,
  automatic: /^auto/,
});
