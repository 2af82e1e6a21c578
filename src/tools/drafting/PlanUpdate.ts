import type { Plan } from "../../plan/Plan.js";
import type { Json } from "../../support/json.js";
import { validateEvent } from "../../validation/EventValidator.js";
import { ENTITIES, type Candidate } from "../../validation/rules.js";
import { compareFit } from "../../validation/walk.js";
import { fitToPlan } from "../inspection/plan/fitToPlan.js";
import { isAtStep, labelOfStep, stepOf } from "../inspection/plan/steps.js";
import { readEvent, type ReceivedEvent } from "../inspection/values/readEvent.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { isDataKey } from "./dataKeys.js";
import { Draft, type DraftedPlan } from "./Draft.js";
import { Widener } from "./Widener.js";

/** Finds the smallest change to a plan of plain JSON Schemas that lets the given events pass. */
export class PlanUpdate {
  /** For the events and steps that the plan lacks. */
  readonly draft = new Draft(true);
  private wideners = new Map<Candidate, Widener>();

  /** `schemas` are those that the plan was made from. */
  constructor(
    private plan: Plan,
    private schemas: Json[],
  ) {}

  add(sent: TrafficEvent): void {
    const meant = fitToPlan(sent, this.plan);
    const candidates = this.plan.candidatesFor((meant ?? sent).eventName);
    if (!meant || !candidates.length) return this.draft.add(sent);
    const event = readEvent(meant, undefined);
    const steps = candidates.map(stepOf);
    const atStep = candidates.filter((_, index) => isAtStep(event.values, steps[index]));
    if (atStep.length || !steps.every(Boolean))
      return this.widen(atStep.length ? atStep : candidates, event);
    const { key } = steps[0]!;
    const value = event.values[key];
    if (typeof value === "string" && value && !isDataKey(value))
      this.draft.add(sent, { key, value });
  }

  /**
   * Changes the schemas in place, and gives a line for each change. With `hasAllEvents`, a new
   * property that every event has is required, and `unused` names those that none has.
   */
  apply(hasAllEvents: boolean): { changes: string[]; drafted: DraftedPlan; unused: string[] } {
    const [changes, unused]: string[][] = [[], []];
    for (const [candidate, widener] of this.wideners) {
      const { id: name, rule } = candidate;
      const namesakes = this.schemas.filter(({ title }) => title === name);
      const source = namesakes[this.plan.candidatesFor(name).indexOf(candidate)];
      const label = labelOfStep(name, stepOf(candidate));
      changes.push(
        ...widener.apply(rule, source, hasAllEvents).map((each) => `${label}: ${each}.`),
      );
      for (const place of hasAllEvents ? widener.unusedPlaces : [])
        unused.push(
          `${label}: "${place}" was in no event. If it is gone for good, delete it from the plan.`,
        );
    }
    const drafted = this.draft.finish();
    this.schemas.push(...drafted.schemas);
    changes.push(...drafted.counts.map(([label]) => `${label}: the event is new.`));
    return { changes: changes.sort(), drafted, unused: unused.sort() };
  }

  private widen(candidates: Candidate[], event: ReceivedEvent): void {
    const { outcomes } = validateEvent({ candidates }, event);
    const { candidate } = outcomes.sort((a, b) => compareFit(a.violations, b.violations))[0];
    if (!this.wideners.has(candidate)) this.wideners.set(candidate, new Widener());
    const values = { ...event.values };
    // Entities are validated only by a schema that lists them.
    if (!candidate.rule.properties?.has(ENTITIES)) delete values[ENTITIES];
    this.wideners
      .get(candidate)!
      .visit(candidate.rule, Object.setPrototypeOf(values, null), event.source);
  }
}
