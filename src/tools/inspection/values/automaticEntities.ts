import type { Values } from "../../../AvoSchemaParser.js";
import { isRecord } from "../../../support/json.js";
import { ENTITIES } from "../../../validation/rules.js";
import type { ReceivedEvent } from "./readEvent.js";

/** The entities that Snowplow's trackers fill in themselves. Their fields come and go with the browser's timing. */
const OWN_ENTITY =
  /^iglu:(org\.(w3|ietf|whatwg)|com\.google\.[^/]+|com\.snowplowanalytics\.(snowplow|mobile))\//;

export function withoutOwnEntities({ values, iglu }: ReceivedEvent): Values {
  const entities = values[ENTITIES];
  if (!isRecord(entities) || !iglu?.entities) return values;
  const isOwn = (name: string) => iglu.entities![name]?.every((uri) => OWN_ENTITY.test(uri));
  const kept = Object.entries(entities).filter(([name]) => !isOwn(name));
  return { ...values, [ENTITIES]: Object.fromEntries(kept) };
}
