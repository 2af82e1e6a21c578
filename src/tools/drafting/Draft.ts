import { parseEvent } from "../../AvoSchemaParser.js";
import { recordIn, type Json } from "../../support/json.js";
import { hasContent, plannedNameOf } from "../inspection/plan/fitToPlan.js";
import { labelOfStep, STEP_KEYWORD, type Step } from "../inspection/plan/steps.js";
import { Inventory } from "../inspection/state/Inventory.js";
import { copyOfJson } from "../inspection/values/copyOfJson.js";
import { readEvent, withoutAutomaticEntities } from "../inspection/values/readEvent.js";
import { createRetryFilter } from "../traffic/retries.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import type { Vendor } from "../vendors/common/Vendor.js";
import { isHeartbeat, vendorOf } from "../vendors/registry.js";
import { isDataKey } from "./dataKeys.js";
import { formatJson } from "./formatJson.js";
import { byKey, schemaOfShape, type Conflict } from "./schemaOfShape.js";
import { Shape } from "./Shape.js";

/** More names than this probably contain ids, and nobody could review such a plan. */
export const MAX_DRAFTED_EVENTS = 10_000;
/** With more values than this, the property holds data and not the steps of a funnel. */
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
  /** By the name of the step, or under "" for events without one. */
  shapes: Map<string, Shape>;
  /** Whether the app itself has sent it. */
  isWanted?: boolean;
  /** Text properties that are optional even if every event so far had them. */
  optionalTexts?: string[];
  /** Set if its vendor's events of this kind may be steps of a funnel. */
  funnels?: Vendor["funnels"];
  /** Set where a plan has other steps of it already. */
  stepKey?: string;
}

/** Gives "" unless the value reads as a name, and not as data such as an id. */
function stepNameOf(value: unknown): string {
  const isName = typeof value === "string" && /^\p{L}[\p{L}\d _-]*$/u.test(value);
  return isName && !isDataKey(value) ? value : "";
}

function withOptionalTexts(schema: Json, keys: string[]): Json {
  const texts = Object.fromEntries(keys.map((key) => [key, { type: "string" }]));
  return {
    ...schema,
    properties: { ...recordIn(schema.properties), ...texts },
    required: ((schema.required ?? []) as string[]).filter((key) => !keys.includes(key)),
  };
}

function stepsOf(name: string, { shapes, stepKey, funnels }: Drafted): [Step | undefined, Shape][] {
  const isFunnel = !shapes.has("") && (shapes.size > 1 || name === funnels?.knownName);
  if (!stepKey && !isFunnel) {
    return [
      [undefined, Array.from(shapes.values()).reduce((all, each) => all.merge(each), new Shape())],
    ];
  }
  return Array.from(shapes)
    .sort(byKey)
    .map(([value, shape]) => [{ key: stepKey ?? funnels!.stepKey, value }, shape]);
}

/** A plan that grows from the events that it is shown. */
export class Draft {
  /** Whether some events were skipped because there were too many names. */
  isFull = false;
  readonly inventory = new Inventory();
  private events = new Map<string, Drafted>();
  private limits = new Set<string>();
  private isRetry = createRetryFilter();

  /** If types conflict, the most common one is used, unless `keepsEveryType` is set. */
  constructor(private keepsEveryType = false) {}

  /**
   * Automatic events and the properties that a library adds are recorded too. They enter the plan
   * only if the app uses the same name, because `check` then validates them as well.
   */
  add(sent: TrafficEvent, step?: Step): void {
    if (this.isRetry(sent)) return;
    this.inventory.add(sent);
    if (!hasContent(sent) || isHeartbeat(sent)) return;
    const { source, kind, isExplicit, libraryProperties } = sent;
    const eventName = plannedNameOf(sent);
    const event = readEvent(sent, undefined);
    let drafted = this.events.get(eventName);
    if (!drafted) {
      if (this.events.size >= MAX_DRAFTED_EVENTS) return void (this.isFull = true);
      this.events.set(eventName, (drafted = { shapes: new Map(), stepKey: step?.key }));
    }
    drafted.isWanted ||= kind === "pixel" ? isExplicit : kind !== "automatic";
    const vendor = vendorOf(source);
    drafted.optionalTexts ??= vendor?.optionalTextsOf?.(event);
    if (event.limit) this.limits.add(`some events were read only as far as ${event.limit}`);

    const { shapes } = drafted;
    const funnels = vendor?.funnels?.mayHaveSteps(event) ? vendor.funnels : undefined;
    drafted.funnels ??= funnels;
    let value = step?.value ?? (funnels ? stepNameOf(event.values[funnels.stepKey]) : "");
    if (!step && value && !shapes.has(value) && shapes.size >= MAX_STEPS) {
      this.limits.add(
        `${eventName} has over ${MAX_STEPS} values of "${funnels!.stepKey}", so it has no steps`,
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
          ...(drafted.optionalTexts ? withOptionalTexts(schema, drafted.optionalTexts) : schema),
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
