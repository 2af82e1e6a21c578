import type { Plan } from "../../../plan/Plan.js";
import type { Json } from "../../../support/json.js";
import { isContainer, typeOf } from "../../../support/typeOf.js";
import type { Rule } from "../../../validation/rules.js";
import type { Path } from "../../../validation/walk.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { maskName, maskNameBroadly } from "../personalData/maskPath.js";
import { listsProperty, rulesAt } from "./rulesAt.js";

const CALL_NAMES = /^(page|screen|identify|group|alias)$/;

/** Whether the plan expects this value's type, and not the string that was sent for it. */
function prefers(rules: Rule[], value: unknown): boolean {
  const types = rules.flatMap(
    (rule) => rule.types ?? rule.checks.flatMap((check) => check.types ?? []),
  );
  if (value === null)
    return types.includes("null") || (types.length > 0 && !types.includes("string"));
  return !types.includes("string") && types.includes(typeOf(value));
}

/** A copy, with the value at that place if the place exists. */
function replaced(parent: unknown, [step, ...rest]: Path, value: unknown): unknown {
  if (!isContainer(parent) || !Object.hasOwn(parent, step)) return parent;
  const copy = Object.assign(Array.isArray(parent) ? [] : Object.create(null), parent) as Json;
  copy[step] = rest.length ? replaced(parent[step], rest, value) : value;
  return copy;
}

/** Whether a plan could describe the event. One that is named as a call only carries that call. */
export const hasContent = ({ kind, eventName, properties }: TrafficEvent) =>
  kind === "call"
    ? !!properties
    : kind !== "unread" && (kind !== "automatic" || !CALL_NAMES.test(eventName));

/** A plan lists a pixel's event as `meta:Purchase`, and a drafted name has its tokens masked. */
export function plannedNameOf({ source, kind, eventName }: TrafficEvent, plan?: Plan): string {
  const name = kind === "pixel" ? `${source}:${eventName}` : eventName;
  if (plan?.candidatesFor(name).length) return name;
  const broad = maskNameBroadly(name);
  return plan?.candidatesFor(broad).length ? broad : maskName(name);
}

/**
 * Adjusts an event to the plan. Automatic events, pixels' hits and properties that the library adds
 * count only if the plan lists them.
 */
export function fitToPlan(sent: TrafficEvent, plan: Plan | undefined): TrafficEvent | undefined {
  const { kind, libraryProperties, guesses } = sent;
  if (!hasContent(sent)) return undefined;
  const eventName = plan && plannedNameOf(sent, plan);
  const roots = plan?.candidatesFor(eventName!).map((candidate) => candidate.rule) ?? [];
  if (!roots.length) return kind === "app" || kind === "call" ? sent : undefined;
  const event = eventName === sent.eventName ? sent : { ...sent, eventName: eventName! };
  const listed = Object.keys(libraryProperties ?? {}).filter((key) => listsProperty(roots, key));
  // Most events need no change, and a changed one is read twice.
  if (!listed.length && !guesses?.length) return event;

  let properties = Object.assign(Object.create(null), event.properties) as Json;
  for (const key of listed) properties[key] ??= libraryProperties![key];
  for (const { path, value } of guesses ?? []) {
    if (prefers(rulesAt(roots, path), value))
      properties = replaced(properties, path, value) as Json;
  }
  return { ...event, properties };
}
