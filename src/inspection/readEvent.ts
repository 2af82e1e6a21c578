import { parseEvent, type Values } from "../AvoSchemaParser.js";
import type { Circumstances } from "../eventSpec/findFaults.js";
import { toRecord } from "../traffic/recording.js";
import type { TrafficEvent } from "../traffic/vendor.js";
import { dialectOf } from "./dialect.js";
import { valuesOfSchema, type Reveal } from "./valuesOfSchema.js";

export interface ReceivedEvent extends TrafficEvent, Circumstances {
  eventProperties: unknown[];
  /** With a `Withheld` for each value that is not known. */
  values: Values;
}

/** Gives an event both its schema and its values. Throws an InputError if the schema is malformed. */
export function readEvent(event: TrafficEvent, reveal: Reveal | undefined): ReceivedEvent {
  const { source, eventName, properties, iglu, sent } = event;
  if (properties) {
    const { schema: eventProperties, values, limit } = parseEvent(properties);
    return { source, eventName, iglu, sent, properties, eventProperties, values, limit };
  }
  const eventProperties = event.eventProperties!;
  const dialect = dialectOf(sent ?? {}, eventProperties);
  const values = valuesOfSchema(eventProperties, dialect, reveal);
  return { source, eventName, iglu, sent, eventProperties, values, omitsLists: dialect.omitsLists };
}

/** With the parser's copy of the properties, whose depth is bounded. */
export function recordOf(event: ReceivedEvent, receivedAt: Date): string {
  return toRecord({ ...event, properties: event.properties && event.values }, receivedAt);
}
