import { nameOf, type Path } from "../../../validation/walk.js";
import { Withheld } from "../../../validation/Withheld.js";
import { isContainer } from "../../../support/typeOf.js";
import type { Json } from "../../../support/json.js";
import { vendorOf } from "../../vendors/registry.js";
import { copyOfJson } from "../values/copyOfJson.js";
import type { EventIssue } from "../issues/IssueList.js";
import { findPersonalData, redact, type Kind } from "./findPersonalData.js";
import type { ReceivedEvent } from "../values/readEvent.js";

/** The smallest number with as many digits as a card. */
const SHORTEST_CARD = 1e13;
/** Names repeat from event to event, so the harmless ones are remembered. */
const MAX_REMEMBERED = 10_000;
const harmlessNames = new Set<string>();

/** As baselines and `--json` name them. */
const KIND_NAMES: Record<Kind, string> = {
  "an e-mail address": "email",
  "a payment card number": "card",
  "a JWT": "jwt",
  "a secret": "secret",
};

/**
 * The fields beside the properties, where leaks are common. The traits of an `identify` are not
 * among them.
 */
function envelopeOf({ source, envelope = {}, values }: ReceivedEvent): Json {
  const { url, path, referrer, title, userId, userProperties } = envelope;
  const vendor = vendorOf(source);
  const found: Json = vendor?.forbidsPersonalData
    ? { page_path: path, user_id: userId, user_properties: userProperties }
    : {};
  vendor?.pageKeys?.forEach((key, index) => (found[key] = [url, referrer, title][index]));
  // A field that is also among the properties has already been searched.
  for (const key in found) if (found[key] === values[key]) delete found[key];
  return copyOfJson(found) ?? {};
}

function kindsIn(text: string, key?: string): Kind[] {
  const sightings = findPersonalData(text, key);
  return sightings.length ? Array.from(new Set(sightings.map(({ kind }) => kind))) : [];
}

export interface PersonalData {
  eventIssues: EventIssue[];
  /** The event and property names that contain personal data, and so must not be shown. */
  names: string[];
}

/** `allowsAddress` says whether the plan expects an e-mail address at a place. */
export function findInEvent(
  event: ReceivedEvent,
  allowsAddress: (path: Path) => boolean,
): PersonalData {
  const found: PersonalData = { eventIssues: [], names: [] };
  const path: Path = [];

  function add(kinds: Kind[], isName: boolean): void {
    const propertyName = nameOf(path);
    const subject = path.length
      ? `${isName ? "The name " : ""}"${propertyName}"`
      : "The event's name";
    for (const kind of kinds) {
      const message = `${subject} holds ${kind}${kind === "a secret" ? ", such as a password or a link's token" : ""}.`;
      found.eventIssues.push({
        code: "PersonalData",
        propertyName,
        message,
        kind: KIND_NAMES[kind],
      });
    }
  }

  function visitName(name: string): void {
    if (harmlessNames.has(name)) return;
    const kinds = kindsIn(name);
    if (kinds.length) {
      found.names.push(name);
      add(kinds, true);
    } else if (harmlessNames.size < MAX_REMEMBERED && name.length < 100) harmlessNames.add(name);
  }

  function visit(value: unknown, key: string): void {
    if (typeof value === "string" || (typeof value === "number" && value >= SHORTEST_CARD)) {
      const kinds = kindsIn(String(value), key);
      if (kinds.length)
        add(
          kinds.filter((kind) => kind !== "an e-mail address" || !allowsAddress(path)),
          false,
        );
    } else if (isContainer(value) && !(value instanceof Withheld)) {
      const isList = Array.isArray(value);
      for (const name in value) {
        path.push(isList ? Number(name) : name);
        if (!isList) visitName(name);
        visit(value[name], isList ? key : name);
        path.pop();
      }
    }
  }

  visitName(event.eventName);
  visit(event.values, "");
  if (event.envelope) visit(envelopeOf(event), "");
  return found;
}

/** Any issue may quote a name: one of this event's, or an earlier one's that it resembles. */
export function hideNames(text: string, names: string[]): string {
  const quoted = names.filter((name) => text.includes(name));
  return redact(quoted.reduce((rest, name) => rest.split(name).join(redact(name)), text));
}
