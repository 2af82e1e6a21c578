// Issues that a team knows of, and has chosen to live with for now.
import { recordIn } from "../../../support/json.js";
import { InputError } from "../../InputError.js";
import { vendorOf } from "../../vendors/registry.js";
import { maskName } from "../personalData/maskPath.js";
import { keyOf, withoutIndexes, type IsListed, type Issue, type IssueName } from "./IssueList.js";

export interface Comparison {
  fresh: Issue[];
  known: Issue[];
  /** The baseline's entries that no longer occur. */
  gone: IssueName[];
}

export function readBaselineEntry(item: unknown): IssueName {
  const { code, eventName, propertyName = "", kind = "" } = recordIn(item);
  if ([code, eventName, propertyName, kind].every((each) => typeof each === "string")) {
    return { code, eventName, propertyName, kind } as IssueName;
  }
  throw new InputError('a baseline\'s entry needs a "code" and an "eventName"');
}

const MASK = /<(e-mail address|payment card number|JWT|secret|token|personal data)>/g;

/** An entry may have a name unmasked, or masked in another way. In `roles.pat@shop.test`, nothing shows where the address begins. */
function keyOfEntry({ eventName, propertyName = "", ...entry }: IssueName): string {
  const [event, property] = [eventName, propertyName].map((name) =>
    maskName(name).replace(MASK, "<>"),
  );
  return keyOf({
    ...entry,
    eventName: event,
    propertyName: property.includes("<>") ? "<>" : property,
  });
}

/** A pixel's event is `Purchase` until the plan lists it as `meta:Purchase`. */
function namesOf({ code, eventName }: IssueName): string[] {
  const [, source, name] = /^(\w+):(.+)/.exec(eventName) ?? [];
  const needsNoPlan = code === "PersonalData" || code === "TrackedWithoutConsent";
  return needsNoPlan && vendorOf(source)?.hits === "pixel" ? [eventName, name] : [eventName];
}

/** The keys of the entries that match. An entry without a kind matches every kind. */
function keysOf(issue: IssueName): string[] {
  const { kind = "" } = issue;
  const formerKind = kind.replace(/^\S+/, (word) => vendorOf(word)?.formerSource ?? word);
  return namesOf(issue).flatMap((eventName) =>
    [kind, formerKind, ""].map((kind) => keyOfEntry({ ...issue, eventName, kind })),
  );
}

export function listedIn(baseline: IssueName[]): IsListed {
  const listed = new Set(baseline.map(keyOfEntry));
  return (issue) => keysOf(issue).some((key) => listed.has(key));
}

export function compareWithBaseline(issues: Issue[], baseline: IssueName[]): Comparison {
  const isListed = listedIn(baseline);
  const occurring = new Set(issues.flatMap(keysOf));
  const entries = new Map(baseline.map((entry) => [keyOfEntry(entry), entry]));
  return {
    fresh: issues.filter((issue) => !isListed(issue)),
    known: issues.filter(isListed),
    gone: Array.from(entries).flatMap(([key, entry]) => (occurring.has(key) ? [] : entry)),
  };
}

/** JSON with one entry a line, sorted and without counts, so that a change is easy to review. */
export function formatBaseline(issues: IssueName[]): string[] {
  const entries = issues.map(({ eventName, code, propertyName, kind }) =>
    JSON.stringify({
      eventName,
      code,
      propertyName: propertyName ? withoutIndexes(propertyName) : undefined,
      kind: kind || undefined,
    }),
  );
  const last = entries.length - 1;
  return [
    "[",
    ...entries.sort().map((entry, index) => `  ${entry}${index < last ? "," : ""}`),
    "]",
  ];
}
