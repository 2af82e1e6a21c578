import { isRecord } from "../../../support/json.js";
import type { Values } from "../../../support/types.js";
import { ENTITIES } from "../../../validation/rules.js";
import { vendorOf } from "../../vendors/registry.js";
import type { ReceivedEvent } from "./readEvent.js";

/** The event's values, without the entities that its library fills in by itself. */
export function withoutAutomaticEntities({ source, values, iglu }: ReceivedEvent): Values {
  const entities = values[ENTITIES];
  const isAutomaticUri = vendorOf(source)?.isAutomaticEntity;
  if (!isRecord(entities) || !iglu?.entities || !isAutomaticUri) return values;
  const isAutomatic = (name: string) => iglu.entities![name]?.every(isAutomaticUri);
  const kept = Object.entries(entities).filter(([name]) => !isAutomatic(name));
  return { ...values, [ENTITIES]: Object.fromEntries(kept) };
}
