// An event has a different shape for each vendor that it goes to, so each source has its own finder.
// So do a user's traits, whose names the vendors define.
import { DATA, ENTITIES } from "../../../../validation/rules.js";
import { isTraits } from "../../../vendors/common/calls.js";
import type { TrafficEvent } from "../../../vendors/common/event.js";
import type { EventIssue } from "../../issues/IssueList.js";
import { coversProperty, rootsOf } from "../../plan/rulesAt.js";
import type { Check, CheckedEvent, CheckRun, Finder } from "../common/Check.js";
import { DriftFinder } from "./DriftFinder.js";

const keyOf = (event: TrafficEvent) => `${event.source} ${isTraits(event)}`;

function start(run: CheckRun): Finder {
  const finders = new Map<string, DriftFinder>();
  const onFull = () => run.skip("There are too many names; further ones are not compared.");

  /** Where the plan covers a name or a property, the plan alone decides. */
  function find(event: CheckedEvent): EventIssue[] {
    const { fitted, spec, vendor, sent } = event;
    if (!fitted) return [];
    const roots = rootsOf(spec);
    const property = (name: string) => {
      // An entity that is not in the plan is not compared.
      if (name === ENTITIES) return !!run.plan;
      return name === DATA ? roots.length > 0 : coversProperty(roots, name);
    };
    const key = keyOf(sent);
    if (!finders.has(key)) finders.set(key, new DriftFinder(!!vendor?.sendsNullAsBlank, onFull));
    const name = !!run.plan?.candidatesFor(fitted.eventName).length;
    return finders.get(key)!.add(event, { name, property });
  }

  return {
    find,
    finish: (isListed) => [...finders.values()].flatMap((each) => each.issues(isListed)),
    review() {
      const reviews = new Map(Array.from(finders, ([key, finder]) => [key, finder.review()]));
      return (event) => reviews.get(keyOf(event))?.(event.eventName, event.values) ?? [];
    },
  };
}

export const drift: Check = {
  group: "drift",
  codes: {
    InconsistentType: "One property of one event arrives with two types",
    GlobalTypeMismatch: "One property name has different types on different events",
    SimilarEventNames: "Two event names differ only in case, spaces, `_` or `-`",
    SimilarPropertyNames: "Two property names differ only in that way",
  },
  kinds: ["app", "automatic", "call", "pixel"],
  start,
};
