import { Plan } from "../../../plan/Plan.js";
import type { Json } from "../../../support/json.js";
import { isContainer } from "../../../support/typeOf.js";
import { ENTITIES } from "../../../validation/rules.js";
import { nameOf, type Path } from "../../../validation/walk.js";
import { Withheld } from "../../../validation/Withheld.js";
import { isTraits } from "../../vendors/common/calls.js";
import type { EventIssue } from "../issues/IssueList.js";
import { findPersonalData, type DataKind } from "../personalData/findPersonalData.js";
import { rootsOf, rulesAt } from "../plan/rulesAt.js";
import { copyOfJson } from "../values/copyOfJson.js";
import type { Check, CheckedEvent } from "./common/Check.js";

/** The smallest number with as many digits as a card. */
const SHORTEST_CARD = 1e13;
/** Names repeat from event to event, so the harmless ones are remembered. */
const MAX_REMEMBERED = 10_000;
const harmlessNames = new Set<string>();

/** As baselines and `--json` name them. */
const KIND_NAMES: Record<DataKind, string> = {
  "an e-mail address": "email",
  "a payment card number": "card",
  "a JWT": "jwt",
  "a secret": "secret",
};

/** The fields beside the properties, where leaks are common. Traits are not among them. */
function envelopeOf({ vendor, envelope }: CheckedEvent, values: Json): Json {
  const { url, path, referrer, title, userId, userProperties } = envelope;
  const found: Json = vendor?.forbidsPersonalData
    ? { page_path: path, user_id: userId, user_properties: userProperties }
    : {};
  found.name = envelope.view;
  vendor?.pageKeys?.forEach((key, index) => (found[key] = [url, referrer, title][index]));
  // A field that is also among the properties has already been searched.
  for (const key in found) if (found[key] === values[key]) found[key] = undefined;
  return copyOfJson(found) ?? {};
}

function kindsIn(text: string, key?: string): DataKind[] {
  const sightings = findPersonalData(text, key);
  return sightings.length ? Array.from(new Set(sightings.map(({ kind }) => kind))) : [];
}

/** Whether the plan expects an e-mail address at a place. */
function allowsAddress({ sent, spec }: CheckedEvent, plan: Plan | undefined, path: Path): boolean {
  const [first, name, index, ...rest] = path;
  const rules = rulesAt(rootsOf(spec), path);
  if (plan && first === ENTITIES && typeof index === "number") {
    const uri = sent.iglu?.entities?.[name]?.[index];
    rules.push(...rulesAt(plan.entityRules(String(name), uri), rest));
  }
  return rules.some(({ schemas = [] }) =>
    schemas.some(({ format }) => /^(idn-)?email$/.test(String(format))),
  );
}

function find(event: CheckedEvent, plan: Plan | undefined): EventIssue[] {
  const { kind, eventName, envelope } = event.sent;
  const found: EventIssue[] = [];
  const path: Path = [];

  function add(kinds: DataKind[], isName: boolean): void {
    const propertyName = nameOf(path);
    const subject = path.length
      ? `${isName ? "The name " : ""}"${propertyName}"`
      : "The event's name";
    for (const kind of kinds) {
      const message = `${subject} holds ${kind}${kind === "a secret" ? ", such as a password or a link's token" : ""}.`;
      found.push({ code: "PersonalData", propertyName, message, kind: KIND_NAMES[kind] });
    }
  }

  function visitName(name: string): void {
    if (harmlessNames.has(name)) return;
    const kinds = kindsIn(name);
    if (kinds.length) add(kinds, true);
    else if (harmlessNames.size < MAX_REMEMBERED && name.length < 100) harmlessNames.add(name);
  }

  function visit(value: unknown, key: string): void {
    if (typeof value === "string" || (typeof value === "number" && value >= SHORTEST_CARD)) {
      const kinds = kindsIn(String(value), key);
      if (!kinds.length) return;
      const isAllowed = (each: DataKind) =>
        each === "an e-mail address" && (isTraits(event.sent) || allowsAddress(event, plan, path));
      const leaks = kinds.filter((each) => !isAllowed(each));
      if (leaks.length) add(leaks, false);
    } else if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        path.push(index);
        visit(value[index], key);
        path.pop();
      }
    } else if (isContainer(value) && !(value instanceof Withheld)) {
      for (const name in value) {
        path.push(name);
        visitName(name);
        visit(value[name], name);
        path.pop();
      }
    }
  }

  // An automatic event's properties may be a user's traits, among which an address is normal.
  const values = event.fitted?.values ?? (kind === "pixel" ? event.values : {});
  visitName(eventName);
  visit(values, "");
  // The event that carries a call has the same envelope.
  if (envelope && kind !== "call") visit(envelopeOf(event, values), "");
  return found;
}

export const personalData: Check = {
  group: "personalData",
  codes: { PersonalData: "An event has an e-mail address, a card number, a JWT or a URL's secret" },
  kinds: ["app", "automatic", "call", "pixel"],
  mayBeInEnvelope: true,
  start: (run) => ({ find: (event) => find(event, run.plan) }),
};
