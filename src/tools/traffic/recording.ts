// The lines that `dev --record` and the Playwright fixture write.
import { isRecord, type Json } from "../../support/json.js";
import { parseEvent } from "../../AvoSchemaParser.js";
import type { IgluNames } from "../../support/types.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { InputError } from "../InputError.js";
import { nameIn, recordIn } from "../vendors/common/readers.js";
import { readItem } from "./decodeRequest.js";
import { digest } from "../digest.js";
import type { Call, Envelope, Refusal, TrafficEvent } from "../vendors/common/event.js";
import { inspector } from "../vendors/inspector.js";
import { isPlaceholder, textOfId } from "../vendors/common/limits.js";
import { DATA_LAYER, isPixel, TRACKERS, vendorOf } from "../vendors/registry.js";

/**
 * Only automatic events, pixels' hits and refusals get version 2. A reader of version 1 would mistake them for
 * the app's events.
 */
const RECORD_VERSION = 2;
const SOURCES = [DATA_LAYER, ...TRACKERS.map((vendor) => vendor.source)];
/** Properties that libraries add and that repeat their cookies. Only their types are recorded. */
const COOKIE_KEY =
  /^(\$?(anon_)?distinct_id|\$device_id|\$user_id|\$identified_id|\$anon_id|client_id)$/;

const keyOf = (id: unknown) => (id ? digest(String(id)) : undefined);
const unlessEmpty = <T extends object>(value: T | undefined) =>
  value && Object.values(value).some((each) => each !== undefined) ? value : undefined;
/** Within the parser's limits, so that no depth can overflow the stack. */
const bounded = (value: object | undefined) => value && parseEvent(value).values;

function splitCookies(all: Json = {}) {
  const entries = Object.entries(all);
  const kept = entries.filter(([key]) => !COOKIE_KEY.test(key));
  const hidden = entries.filter(([key]) => COOKIE_KEY.test(key));
  return {
    ownProperties: unlessEmpty(bounded(Object.fromEntries(kept))),
    ownTypes: unlessEmpty(
      Object.fromEntries(hidden.map(([key, value]) => [key, typeOfValue(value)])),
    ),
  };
}

/** An id is kept only if a check reads it. Otherwise it may be a cookie, and its length is enough. */
function recordedId(source: string, userId: unknown): unknown {
  const id = textOfId(userId);
  const vendor = vendorOf(source);
  if (vendor?.forbidsPersonalData || (id && isPlaceholder(id, vendor?.limits))) return userId;
  return id && "*".repeat(Array.from(id).length);
}

function recordedEnvelope({ source, envelope }: TrafficEvent): Envelope | undefined {
  if (!envelope) return undefined;
  return {
    ...envelope,
    destination: keyOf(envelope.destination),
    visitor: keyOf(envelope.visitor),
    userId: recordedId(source, envelope.userId),
    userProperties: unlessEmpty(envelope.userProperties),
  };
}

/** Traits are often personal, so they are recorded only if they are going to be checked. */
function recordedCall({ properties, libraryProperties, ...call }: Call, withTraits: boolean): Call {
  if (!properties || !withTraits) return properties ? { ...call, isWithheld: true } : call;
  return {
    ...call,
    properties: bounded(properties),
    libraryProperties: bounded(libraryProperties),
  };
}

function readCall({ call, isCall, eventName }: Json): Call | undefined {
  // An older recording has no `call` field. It marks a Segment call, such as `identify`, with
  // `isCall`, and does not contain the call's properties or traits.
  if (!isRecord(call)) return isCall ? { type: String(eventName), isWithheld: true } : undefined;
  const objectOf = (value: unknown) => (isRecord(value) ? value : undefined);
  return {
    type: String(call.type),
    properties: objectOf(call.properties),
    libraryProperties: objectOf(call.libraryProperties),
    isExplicit: call.isExplicit === true || undefined,
    isWithheld: call.isWithheld === true || undefined,
  };
}

/** An Inspector event stays as it came, without its API key. Encrypted values stay encrypted. */
export function toRecord(event: TrafficEvent, receivedAt: Date, withTraits = false): string {
  const { sent, source, eventName, iglu, isAutomatic, isCall } = event;
  const parsed = event.properties && parseEvent(event.properties);
  return JSON.stringify({
    ...sent,
    apiKey: undefined,
    event: undefined,
    recordVersion: isAutomatic || isPixel(event) ? RECORD_VERSION : 1,
    receivedAt,
    source,
    eventName,
    eventProperties: parsed ? parsed.schema : event.eventProperties,
    properties: parsed?.values,
    iglu,
    isOwn: isAutomatic || undefined,
    isCall,
    call: event.call && recordedCall(event.call, withTraits),
    ...splitCookies(event.libraryProperties),
    guesses: unlessEmpty(event.guesses),
    retryKey: keyOf(event.id),
    envelope: unlessEmpty(bounded(recordedEnvelope(event))),
  });
}

export function toRefusalRecord({ id, ...refusal }: Refusal): string {
  return JSON.stringify({
    recordVersion: RECORD_VERSION,
    ...refusal,
    origin: undefined,
    retryKey: keyOf(id),
  });
}

function isIgluNames(value: unknown): value is IgluNames {
  if (!isRecord(value)) return false;
  const { event = "", entities = {} } = value;
  return (
    typeof event === "string" && isRecord(entities) && Object.values(entities).every(Array.isArray)
  );
}

const isGuess = (guess: unknown) => isRecord(guess) && Array.isArray(guess.path);

function readLibraryProperties({ ownProperties, ownTypes }: Json): Json | undefined {
  if (!ownProperties && !ownTypes) return undefined;
  const hidden = Object.entries(recordIn(ownTypes)).map(([key, type]) => [
    key,
    type === "null" ? null : new Withheld(String(type)),
  ]);
  return { ...recordIn(ownProperties), ...(Object.fromEntries(hidden) as Json) };
}

export function readRecord(record: Json): TrafficEvent | Refusal | undefined {
  if (Number(record.recordVersion) > RECORD_VERSION) {
    throw new InputError("it was recorded by a newer avo-inspector");
  }
  const { retryKey: id, refusedBy, guesses } = record;
  const source = SOURCES.find((each) => each === record.source) ?? inspector.source;
  const envelope = isRecord(record.envelope) ? record.envelope : undefined;
  if (typeof refusedBy === "number" || refusedBy === "CSP") {
    return { source, eventName: nameIn(record, "eventName"), id, envelope, refusedBy };
  }
  const event = readItem(inspector, record);
  if (!event) return undefined;
  Object.assign(event, { source, id, envelope, isRecorded: true });
  if (isIgluNames(record.iglu)) event.iglu = record.iglu;
  if (!event.properties) return event;
  event.isAutomatic = record.isOwn === true;
  event.isCall = record.isCall === true || undefined;
  event.call = readCall(record);
  event.libraryProperties = readLibraryProperties(record);
  if (Array.isArray(guesses)) event.guesses = guesses.filter(isGuess);
  // `sent` is only for events that an Inspector SDK sent.
  if (source !== inspector.source) event.sent = undefined;
  return event;
}
