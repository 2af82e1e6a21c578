import type { Plan } from "../../../plan/Plan.js";
import { isRecord } from "../../../support/json.js";
import { ENTITIES } from "../../../validation/rules.js";
import { clip } from "../issues/IssueList.js";
import { isAtStep, labelOfStep, stepOf, type Step } from "../plan/steps.js";
import type { ReceivedEvent } from "../values/readEvent.js";

/** Unplanned names are counted too, up to this many, since a reloaded plan may have them. */
const MAX_COUNTED_NAMES = 10_000;

export interface PlannedCount {
  name: string;
  step?: Step;
  /** The name, with the step. */
  label: string;
  count: number;
}

/** How often each name has arrived. */
export class Coverage {
  /** As an event, whether the plan has it or not. */
  readonly occurrences = new Map<string, number>();
  /** As an event or an entity that may be the planned one of that name. */
  private seen = new Map<string, number>();
  /** By their labels. */
  private steps = new Map<string, number>();

  /** `name` is the event's name as issues give it. */
  add(event: ReceivedEvent, name: string, plan: Plan | undefined, isUnexpected: boolean): void {
    const { eventName, iglu, values } = event;
    const count = (counts: Map<string, number>, key: string) => {
      const known = counts.get(key);
      if (known || counts.size < MAX_COUNTED_NAMES || plan?.candidatesFor(key).length) {
        counts.set(key, (known ?? 0) + 1);
      }
    };
    count(this.occurrences, clip(name));
    // An event with another Iglu vendor or version is not the planned one.
    if (!isUnexpected || !iglu?.event) count(this.seen, clip(eventName));
    const step = plan
      ?.candidatesFor(eventName)
      .map(stepOf)
      .find((each) => isAtStep(values, each));
    if (step) count(this.steps, labelOfStep(eventName, step));

    const entities = values[ENTITIES];
    for (const entity of isRecord(entities) ? Object.keys(entities) : []) {
      const uris = iglu?.entities?.[entity];
      const isOther =
        plan?.entityRules(entity).length &&
        uris?.every((uri) => !plan.entityRules(entity, uri).length);
      if (!isOther) count(this.seen, clip(entity));
    }
  }

  /** For a planned call or hit that has arrived but is not validated. */
  addArrival(name: string): void {
    this.seen.set(name, (this.seen.get(name) ?? 0) + 1);
  }

  of(plan: Plan): PlannedCount[] {
    return Array.from(plan.events).flatMap(([name, names]): PlannedCount[] => {
      const steps = plan.candidatesFor(name).flatMap((candidate) => stepOf(candidate) ?? []);
      const labelled = new Map(steps.map((step) => [labelOfStep(name, step), step]));
      if (steps.length) {
        return Array.from(labelled, ([label, step]) => ({
          name,
          step,
          label,
          count: this.steps.get(label) ?? 0,
        }));
      }
      const count = Array.from(names).reduce(
        (sum, each) => sum + (this.seen.get(clip(each)) ?? 0),
        0,
      );
      return [{ name, label: name, count }];
    });
  }
}
