import { parseEvent } from "../../../AvoSchemaParser.js";
import { isRecord } from "../../../support/json.js";
import type { Values } from "../../../support/types.js";
import type { Circumstances } from "../../../validation/findViolations.js";
import { ENTITIES } from "../../../validation/rules.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { vendorOf } from "../../vendors/registry.js";
import { copyOfJson } from "./copyOfJson.js";
import { dialectOf } from "./dialect.js";
import { valuesOfSchema, type Reveal } from "./valuesOfSchema.js";

export interface ReceivedEvent extends TrafficEvent, Circumstances {
  /** With a `Withheld` for each value that is not known. */
  values: Values;
}

/** Gives an event its values. Throws an InputError if the schema is malformed. */
export function readEvent(event: TrafficEvent, reveal: Reveal | undefined): ReceivedEvent {
  const { source, kind, eventName, properties, iglu, sent, envelope } = event;
  if (properties) {
    const copy = copyOfJson(properties);
    const { values, limit } = copy ? { values: copy, limit: undefined } : parseEvent(properties);
    return { source, kind, eventName, iglu, sent, envelope, properties, values, limit };
  }
  const { eventProperties = [] } = event;
  const dialect = dialectOf(sent ?? {}, eventProperties);
  const values = valuesOfSchema(eventProperties, dialect, reveal);
  const { omitsLists } = dialect;
  return { source, kind, eventName, iglu, sent, eventProperties, values, omitsLists };
}

/** The event's values, without the entities that its library fills in by itself. */
export function withoutAutomaticEntities({ source, values, iglu }: ReceivedEvent): Values {
  const entities = values[ENTITIES];
  const isAutomaticUri = vendorOf(source)?.isAutomaticEntity;
  if (!isRecord(entities) || !iglu?.entities || !isAutomaticUri) return values;
  const isAutomatic = (name: string) => iglu.entities![name]?.every(isAutomaticUri);
  const kept = Object.entries(entities).filter(([name]) => !isAutomatic(name));
  const all: Values = { ...values, [ENTITIES]: Object.fromEntries(kept) };
  if (!kept.length) delete all[ENTITIES];
  return all;
}
