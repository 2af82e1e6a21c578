import { parseEvent } from "../../AvoSchemaParser.js";
import type { Json } from "../../support/json.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { createRetryFilter } from "../traffic/retries.js";
import { isPagePing } from "../vendors/snowplow/snowplow.js";
import { copyOfJson } from "../inspection/values/copyOfJson.js";
import { SkippedEvents } from "../inspection/SkippedEvents.js";
import { withoutAutomaticEntities } from "../inspection/values/automaticEntities.js";
import { readEvent } from "../inspection/values/readEvent.js";
import { labelOfStep, STEP_KEYWORD, type Step } from "../inspection/steps.js";
import { formatJson } from "./formatJson.js";
import { byKey, schemaOfShape, type Conflict } from "./schemaOfShape.js";
import { Shape } from "./Shape.js";
import { KNOWN_FUNNEL, STEP_KEY, stepValueOf, withOptionalPageFields } from "./funnels.js";

/** More are a sign of ids in event names, and no plan that anyone could review. */
export const MAX_DRAFTED_EVENTS = 10_000;
/** More are data, and no funnel. */
const MAX_STEPS = 30;

export interface DraftedPlan {
  schemas: Json[];
  /** How often each of its events and steps came. */
  counts: [label: string, count: number][];
  conflicts: (Conflict & { eventName: string })[];
  /** The objects that take any key. */
  open: string[];
  limits: string[];
}

export const linesOfPlan = ({ schemas }: DraftedPlan) => formatJson(schemas).split("\n");

interface Drafted {
  /** By the value that may tell a step; under "" without one. */
  shapes: Map<string, Shape>;
  /** Whether the app itself has sent it. */
  isWanted?: boolean;
  isPageView?: boolean;
  /** Set where a plan has other steps of it already. */
  stepKey?: string;
}

function stepsOf(name: string, { shapes, stepKey }: Drafted): [Step | undefined, Shape][] {
  const isFunnel = !shapes.has("") && (shapes.size > 1 || name === KNOWN_FUNNEL);
  if (!stepKey && !isFunnel) {
    return [
      [undefined, Array.from(shapes.values()).reduce((all, each) => all.merge(each), new Shape())],
    ];
  }
  return Array.from(shapes)
    .sort(byKey)
    .map(([value, shape]) => [{ key: stepKey ?? STEP_KEY, value }, shape]);
}

/** A plan that grows from the events that it is shown. */
export class Draft {
  /** Whether events were left out for having too many names. */
  isFull = false;
  readonly skipped = new SkippedEvents();
  private events = new Map<string, Drafted>();
  private limits = new Set<string>();
  private isRetry = createRetryFilter();

  /** Where types conflict, the commonest wins unless it `keepsEveryType`. */
  constructor(private keepsEveryType = false) {}

  /**
   * A library's own events and keys are noted too. They enter the plan only where the app uses the
   * same name, since `check` then judges them as well.
   */
  add(sent: TrafficEvent, step?: Step): void {
    if (this.isRetry(sent)) return;
    if (sent.isAutomatic || isPagePing(sent)) this.skipped.add(sent);
    if (sent.isCall || isPagePing(sent)) return;
    const { eventName, source, isAutomatic, libraryProperties } = sent;
    const event = readEvent(sent, undefined);
    let drafted = this.events.get(eventName);
    if (!drafted) {
      if (this.events.size >= MAX_DRAFTED_EVENTS) return void (this.isFull = true);
      this.events.set(eventName, (drafted = { shapes: new Map(), stepKey: step?.key }));
    }
    drafted.isWanted ||= !isAutomatic;
    drafted.isPageView ||= source === "snowplow" && eventName === "page_view" && !event.iglu?.event;
    if (event.limit) this.limits.add(`some events were read only as far as ${event.limit}`);

    const { shapes } = drafted;
    let value = step?.value ?? stepValueOf(event) ?? "";
    if (!step && value && !shapes.has(value) && shapes.size >= MAX_STEPS) {
      this.limits.add(
        `${eventName} has over ${MAX_STEPS} values of "${STEP_KEY}", so it has no steps`,
      );
      value = "";
    }
    const shape = shapes.get(value) ?? shapes.set(value, new Shape()).get(value)!;
    const values = withoutAutomaticEntities(event);
    shape.add(values, source, true);
    const own =
      libraryProperties && (copyOfJson(libraryProperties) ?? parseEvent(libraryProperties).values);
    for (const key in own) if (!(key in values)) shape.addField(key, own[key], source, false);
  }

  finish(): DraftedPlan {
    const plan = {
      schemas: [],
      counts: [],
      conflicts: [],
      open: [],
      limits: [...this.limits].sort(),
    } as DraftedPlan;
    for (const [name, drafted] of Array.from(this.events).sort(byKey)) {
      for (const [step, shape] of drafted.isWanted ? stepsOf(name, drafted) : []) {
        const schema = this.describe(labelOfStep(name, step), shape, plan);
        if (step) (schema.properties as Json)[step.key] = { const: step.value };
        plan.schemas.push({
          $schema: "http://json-schema.org/draft-07/schema#",
          title: name,
          ...(step && { [STEP_KEYWORD]: step.key }),
          ...(drafted.isPageView ? withOptionalPageFields(schema) : schema),
        });
      }
    }
    return plan;
  }

  private describe(label: string, shape: Shape, plan: DraftedPlan): Json {
    plan.counts.push([label, shape.count]);
    return schemaOfShape(shape, {
      onConflict: this.keepsEveryType
        ? undefined
        : (conflict) => plan.conflicts.push({ eventName: label, ...conflict }),
      onOpen(place, limit) {
        const where = place ? `"${place}" in ${label}` : label;
        plan.open.push(where);
        if (limit) plan.limits.push(`${where} has over ${limit} keys, so they are not listed`);
      },
    });
  }
}
