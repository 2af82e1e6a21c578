import { parseEvent, type Values } from "../../AvoSchemaParser.js";
import { isRecord } from "../../eventSpec/rules.js";
import { InputError } from "../InputError.js";
import { valuesOfSchema, type Reveal } from "./valuesOfSchema.js";

/** Stands in each line that `--record` writes. */
export const RECORD_VERSION = 1;

export interface ReceivedEvent {
  eventName: string;
  eventProperties: unknown[];
  /** With a `Withheld` for each value that is not known. */
  values: Values;
  /** Whether the values came in the clear. */
  isPlain: boolean;
  limit?: string;
}

/**
 * Reads a wire event, an `{ event, properties }` object or a recorded event. Gives nothing for
 * the items that are no events: older SDKs' session markers, and the nulls in 3.x's queue.
 */
export function readEvent(item: unknown, reveal: Reveal | undefined): ReceivedEvent | undefined {
  if (item === null || (isRecord(item) && item.type === "sessionStarted")) return undefined;
  if (!isRecord(item)) throw new InputError("an event must be an object");
  if (Number(item.recordVersion) > RECORD_VERSION) {
    throw new InputError("it was recorded by a newer avo-inspector");
  }
  const { eventName = item.event, eventProperties, properties } = item;
  if (typeof eventName !== "string" || !eventName.trim()) {
    throw new InputError('an event needs a name, in "eventName" or "event"');
  }

  if (properties == null && eventProperties != null) {
    if (!Array.isArray(eventProperties)) throw new InputError('"eventProperties" must be a list');
    return {
      eventName,
      eventProperties,
      values: valuesOfSchema(eventProperties, reveal),
      isPlain: false,
    };
  }
  if (properties != null && !isRecord(properties))
    throw new InputError('"properties" must be an object');
  const { schema, values, limit } = parseEvent(properties);
  return { eventName, eventProperties: schema, values, limit, isPlain: true };
}
