// The lines that `dev --record` and the Playwright fixture write.
import { parseEvent } from "../../AvoSchemaParser.js";
import { isRecord, recordIn, type Json } from "../../support/json.js";
import type { IgluNames } from "../../support/types.js";
import { ENTITIES } from "../../validation/rules.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { digest } from "../hashOf.js";
import { InputError } from "../InputError.js";
import { KINDS, type Envelope, type Refusal, type TrafficEvent } from "../vendors/common/event.js";
import { isPlaceholder, textOfId } from "../vendors/common/limits.js";
import { nameIn } from "../vendors/common/readers.js";
import { inspector } from "../vendors/inspector.js";
import { DATA_LAYER, migrateSource, vendorOf } from "../vendors/registry.js";
import { readItem } from "./decodeRequest.js";

const RECORD_VERSION = 3;
/** Properties that libraries add and that repeat their cookies. Only their types are recorded. */
const COOKIE_KEY =
  /^(\$?(anon_)?distinct_id|\$device_id|\$user_id|\$identified_id|\$anon_id|client_id|\$?session_id|\$window_id)$/;
/** The fields of Snowplow's `client_session` entity and of its plugin for GA's cookies that repeat cookies. */
const COOKIE_FIELD = /^(userId|sessionId|previousSessionId|_ga|__utm[a-z]|session_cookie)$/;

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

/** Zeros keep an id's length and format, which the entity's schema may check. */
function withoutEntityCookies(values: Json): Json {
  const entities = recordIn(values[ENTITIES]);
  const { client_session, cookies } = entities;
  if (!client_session && !cookies) return values;
  const hide = (key: string, value: unknown) =>
    COOKIE_FIELD.test(key) && typeof value === "string" ? value.replace(/[a-z\d]/gi, "0") : value;
  const hidden = JSON.parse(JSON.stringify({ client_session, cookies }, hide)) as Json;
  return { ...values, [ENTITIES]: { ...entities, ...hidden } };
}

/** An id is kept only if a check reads it. Otherwise it may be a cookie, and its length is enough. */
function recordedId(source: string, userId: unknown): unknown {
  const id = textOfId(userId);
  const vendor = vendorOf(source);
  if (vendor?.forbidsPersonalData || (id && isPlaceholder(id, vendor?.limits))) return userId;
  return id && "*".repeat(Array.from(id).length);
}

function kindOfId({ userId, isAnonymous, idKind }: Envelope): string | undefined {
  const id = textOfId(userId);
  if (idKind || !id || isAnonymous) return idKind;
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id)) return "uuid";
  return /@.+\./.test(id) ? "email" : /^\d+$/.test(id) ? "number" : "text";
}

function recordedEnvelope({ source, envelope }: TrafficEvent): Envelope | undefined {
  if (!envelope) return undefined;
  return {
    ...envelope,
    destination: keyOf(envelope.destination),
    visitor: keyOf(envelope.visitor),
    userId: recordedId(source, envelope.userId),
    idKind: kindOfId(envelope),
    userProperties: unlessEmpty(envelope.userProperties),
  };
}

/** An Inspector event stays as it came, without its API key. Encrypted values stay encrypted. */
export function toRecord(event: TrafficEvent, receivedAt: Date): string {
  const { sent, source, eventName, kind, iglu, isExplicit } = event;
  const parsed = event.properties && parseEvent(event.properties);
  return JSON.stringify({
    ...sent,
    apiKey: undefined,
    event: undefined,
    recordVersion: RECORD_VERSION,
    receivedAt,
    source,
    kind,
    eventName,
    eventProperties: parsed ? parsed.schema : event.eventProperties,
    properties: parsed && withoutEntityCookies(parsed.values),
    iglu,
    isExplicit: isExplicit || undefined,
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

/** Formats 1 and 2 have flags in place of `kind`, and keep a call inside its event's line. */
function migrate(record: Json): Json[] {
  const { isOwn, isCall, eventName, retryKey } = record;
  const source = migrateSource(record.source, recordIn(record.envelope));
  const isPixel = vendorOf(String(source))?.hits === "pixel";
  const kind = isPixel ? "pixel" : isOwn ? "automatic" : "app";
  const call = recordIn(record.call ?? (isCall && { type: eventName, isWithheld: true }));
  const isExplicit = isPixel ? !isOwn : isCall || call.isExplicit;
  const event = Object.assign(record, { source, kind, isExplicit });
  if (!call.type) return [event];
  const { envelope } = record;
  const ofCall = { ...call, eventName: call.type, ownProperties: call.libraryProperties };
  return [
    event,
    {
      ...ofCall,
      source,
      kind: "call",
      isExplicit,
      envelope,
      retryKey: retryKey && `call ${retryKey}`,
    },
  ];
}

function readLine(record: Json): (TrafficEvent | Refusal)[] {
  const { retryKey: id, refusedBy, guesses } = record;
  const isKnown = record.source === DATA_LAYER || vendorOf(record.source as string);
  const source = isKnown ? String(record.source) : inspector.source;
  const envelope = isRecord(record.envelope) ? record.envelope : undefined;
  if (typeof refusedBy === "number" || refusedBy === "CSP" || refusedBy === "noConfig")
    return [{ source, eventName: nameIn(record, "eventName"), id, envelope, refusedBy }];
  const [event] = readItem(inspector, record);
  if (!event) return [];
  const kind = KINDS.find((each) => each === record.kind) ?? "app";
  Object.assign(event, { source, kind, id, envelope, isRecorded: true });
  if (isIgluNames(record.iglu)) event.iglu = record.iglu;
  if (!event.properties) return [event];
  if (kind === "call" && !record.properties) event.properties = undefined;
  event.isExplicit = record.isExplicit === true;
  event.isWithheld = record.isWithheld === true;
  event.libraryProperties = readLibraryProperties(record);
  if (Array.isArray(guesses)) event.guesses = guesses.filter(isGuess);
  // `sent` is only for events that an Inspector SDK sent.
  if (source !== inspector.source) event.sent = undefined;
  return [event];
}

export function readRecord(record: Json): (TrafficEvent | Refusal)[] {
  const version = Number(record.recordVersion);
  if (version > RECORD_VERSION) throw new InputError("it was recorded by a newer avo-inspector");
  const [line, call] = version === RECORD_VERSION ? [record] : migrate(record);
  return call ? [...readLine(line), ...readLine(call)] : readLine(line);
}

export const eventsOfLines = (lines: string[]) =>
  lines
    .flatMap((line) => readRecord(JSON.parse(line) as Json))
    .filter((found): found is TrafficEvent => "kind" in found);
