import { parseEvent } from "../../../AvoSchemaParser.js";
import type { Values } from "../../../support/types.js";
import type { Circumstances } from "../../../validation/findViolations.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { copyOfJson } from "./copyOfJson.js";
import { dialectOf } from "./dialect.js";
import { valuesOfSchema, type Reveal } from "./valuesOfSchema.js";

export interface ReceivedEvent extends TrafficEvent, Circumstances {
  /** With a `Withheld` for each value that is not known. */
  values: Values;
}

/** Gives an event its values. Throws an InputError if the schema is malformed. */
export function readEvent(event: TrafficEvent, reveal: Reveal | undefined): ReceivedEvent {
  const { source, eventName, properties, iglu, sent, envelope } = event;
  if (properties) {
    const copy = copyOfJson(properties);
    const { values, limit } = copy ? { values: copy, limit: undefined } : parseEvent(properties);
    return { source, eventName, iglu, sent, envelope, properties, values, limit };
  }
  const eventProperties = event.eventProperties!;
  const dialect = dialectOf(sent ?? {}, eventProperties);
  const values = valuesOfSchema(eventProperties, dialect, reveal);
  return { source, eventName, iglu, sent, eventProperties, values, omitsLists: dialect.omitsLists };
}
