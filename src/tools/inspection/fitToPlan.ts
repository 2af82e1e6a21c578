import type { Json } from "../../json.js";
import type { Plan } from "../../plan/Plan.js";
import type { TrafficEvent } from "../traffic/vendor.js";
import { typeOf } from "../../typeOf.js";
import { listsProperty, rulesAt } from "./rulesAt.js";

/** The event as the team means it: a library's own events and keys count only if planned. */
export function fitToPlan(event: TrafficEvent, plan: Plan | undefined): TrafficEvent | undefined {
  const { isOwn, properties, ownProperties, guesses = [] } = event;
  if (!isOwn && !ownProperties) return event;
  const roots = plan?.candidatesFor(event.eventName).map((candidate) => candidate.rule) ?? [];
  if (!roots.length) return isOwn ? undefined : event;

  for (const key in ownProperties) {
    if (listsProperty(roots, key)) properties![key] ??= ownProperties[key];
  }
  for (const { path, value } of guesses) {
    const types = rulesAt(roots, path).flatMap((rule) => rule.types ?? []);
    if (types.includes("string") || !types.includes(typeOf(value))) continue;
    const parent = path.slice(0, -1).reduce((each, step) => each[step] as Json, properties!);
    parent[path[path.length - 1]] = value;
  }
  return event;
}
