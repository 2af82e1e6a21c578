import type { Values } from "../../../AvoSchemaParser.js";
import { isRecord } from "../../../support/json.js";
import { ENTITIES } from "../../../validation/rules.js";
import type { ReceivedEvent } from "./readEvent.js";

/** The entities that Snowplow's trackers fill in themselves. Their fields come and go with the browser's timing. */
const AUTOMATIC_ENTITY =
  /^iglu:(org\.(w3|ietf|whatwg)|com\.google\.[^/]+|com\.snowplowanalytics\.(snowplow|mobile))\//;

export function withoutAutomaticEntities({ values, iglu }: ReceivedEvent): Values {
  const entities = values[ENTITIES];
  if (!isRecord(entities) || !iglu?.entities) return values;
  const isAutomatic = (name: string) =>
    iglu.entities![name]?.every((uri) => AUTOMATIC_ENTITY.test(uri));
  const kept = Object.entries(entities).filter(([name]) => !isAutomatic(name));
  return { ...values, [ENTITIES]: Object.fromEntries(kept) };
}
