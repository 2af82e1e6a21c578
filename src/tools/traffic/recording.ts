// The lines that `dev --record` and the Playwright listener write.
import { isRecord, type Json } from "../../json.js";
import { InputError } from "../InputError.js";
import type { IgluNames } from "../../types.js";
import { readItem } from "./decodeRequest.js";
import { inspector } from "./inspector.js";
import type { TrafficEvent } from "./vendor.js";
import { DATA_LAYER, VENDORS } from "./vendors.js";

const RECORD_VERSION = 1;
const SOURCES = [DATA_LAYER, ...VENDORS.map((vendor) => vendor.source)];

/** An Inspector event stays as it came, without its API key. Encrypted values stay encrypted. */
export function toRecord(event: TrafficEvent, receivedAt: Date): string {
  const { sent, source, eventName, eventProperties, properties, iglu } = event;
  return JSON.stringify({
    ...sent,
    apiKey: undefined,
    event: undefined,
    recordVersion: RECORD_VERSION,
    receivedAt,
    source,
    eventName,
    eventProperties,
    properties,
    iglu,
  });
}

function isIgluNames(value: unknown): value is IgluNames {
  if (!isRecord(value)) return false;
  const { event = "", entities = {} } = value;
  return (
    typeof event === "string" && isRecord(entities) && Object.values(entities).every(Array.isArray)
  );
}

export function readRecord(record: Json): TrafficEvent | undefined {
  if (Number(record.recordVersion) > RECORD_VERSION) {
    throw new InputError("it was recorded by a newer avo-inspector");
  }
  const event = readItem(inspector, record);
  if (event && SOURCES.includes(record.source as string)) event.source = record.source as string;
  if (event && isIgluNames(record.iglu)) event.iglu = record.iglu;
  return event;
}
