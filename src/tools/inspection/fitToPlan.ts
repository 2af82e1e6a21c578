import type { Json } from "../../support/json.js";
import type { Plan } from "../../plan/Plan.js";
import { isContainer, typeOf } from "../../support/typeOf.js";
import type { Path } from "../../validation/walk.js";
import type { Rule } from "../../validation/rules.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { isPixel } from "../vendors/registry.js";
import { maskName } from "./personalData/maskPath.js";
import { listsProperty, rulesAt } from "./rulesAt.js";

/** Whether the plan expects this value's type, and not the string that was sent for it. */
function prefers(rules: Rule[], value: unknown): boolean {
  const types = rules.flatMap((rule) => rule.types ?? []);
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

/** A plan lists a pixel's event as `meta:Purchase`, and a drafted name has its tokens masked. */
function withPlannedName(event: TrafficEvent, plan: Plan | undefined): TrafficEvent {
  const isOfPixel = isPixel(event);
  if (!plan || (!isOfPixel && plan.candidatesFor(event.eventName).length)) return event;
  const eventName = isOfPixel ? `${event.source}:${event.eventName}` : maskName(event.eventName);
  return plan.candidatesFor(eventName).length ? { ...event, eventName } : event;
}

/**
 * Adjusts an event to the plan. Automatic events, and properties that the library adds, count only
 * if the plan lists them.
 */
export function fitToPlan(sent: TrafficEvent, plan: Plan | undefined): TrafficEvent | undefined {
  const event = withPlannedName(sent, plan);
  const { isAutomatic, libraryProperties, guesses } = event;
  if (event.isCall || (isPixel(sent) && event === sent)) return undefined;
  if (!isAutomatic && !libraryProperties && !guesses) return event;
  const roots = plan?.candidatesFor(event.eventName).map((candidate) => candidate.rule) ?? [];
  if (!roots.length) return isAutomatic ? undefined : event;

  let properties = Object.assign(Object.create(null), event.properties) as Json;
  for (const key in libraryProperties) {
    if (listsProperty(roots, key)) properties[key] ??= libraryProperties[key];
  }
  for (const { path, value } of guesses ?? []) {
    if (prefers(rulesAt(roots, path), value))
      properties = replaced(properties, path, value) as Json;
  }
  return { ...event, properties };
}
