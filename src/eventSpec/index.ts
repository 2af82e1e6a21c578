import type { ParsedEvent } from "../AvoSchemaParser.js";
import { log } from "../safely.js";
import type { Plan } from "../plan/Plan.js";
import type { Settings } from "../settings.js";
import type { EventProperty, WireEvent } from "../types.js";
import { fetchSpec } from "./AvoEventSpecFetcher.js";
import { withAllIds, withWireIds } from "./eventIds.js";
import { EventSpecCache } from "./EventSpecCache.js";
import { validateEvent } from "./EventValidator.js";
import { defaultHandler, logViolations, type ViolationHandler } from "./reportViolations.js";
import type { Spec, Warn } from "./rules.js";

/** Bounds the memory of which warnings were given. */
const MAX_WARNINGS = 1000;

export interface Validator {
  /** Never rejects. */
  findSpec(event: WireEvent): Spec | undefined | Promise<Spec | undefined>;
  /** Writes the ids into `wireEvent`, for a hosted spec. */
  validate(spec: Spec, wireEvent: WireEvent, event: ParsedEvent): Validation;
}

export interface Validation {
  /** What the track call resolves with. */
  properties: EventProperty[];
  /** Tells the console and the handler of any violations. Throws what the handler throws. */
  report(callSite: Error): void | Promise<void>;
}

export interface ValidatorOptions {
  settings: Settings;
  timeout: () => number;
  onViolation?: ViolationHandler;
  /** Stands in for the hosted specs. */
  readPlan?: (warn: Warn) => Plan;
}

/** Gives nothing, after one error, if the plan cannot be read. */
export function createValidator(options: ValidatorOptions): Validator | undefined {
  const { settings, timeout, onViolation, readPlan } = options;
  const cache = new EventSpecCache();
  const warnings = new Set<string>();

  function warn(message: string): void {
    if (warnings.size >= MAX_WARNINGS) warnings.clear();
    if (!warnings.has(message)) log("warn", message);
    warnings.add(message);
  }

  let plan: Plan | undefined;
  try {
    plan = readPlan?.(warn);
  } catch (error) {
    log(
      "error",
      `trackingPlan cannot be read, so events are not validated: ${(error as Error).message}`,
    );
    return undefined;
  }

  return {
    findSpec({ apiKey, streamId, eventName }) {
      if (plan) return plan.specFor(eventName);
      return cache.get(eventName, () =>
        fetchSpec(settings.endpoint!, { apiKey, streamId, eventName }, timeout(), warn),
      );
    },

    validate(spec, wireEvent, event) {
      const { outcomes, eventId, violations } = validateEvent(spec, event);
      if (spec.metadata) {
        wireEvent.eventProperties = withWireIds(event.schema, event.values!, outcomes);
        wireEvent.eventSpecMetadata = spec.metadata;
        wireEvent.validatedBranchId = spec.metadata.branchId;
      }
      return {
        properties: withAllIds(event.schema, outcomes),
        report(callSite) {
          if (!violations.length) return;
          const report = {
            eventName: wireEvent.eventName,
            eventId,
            violations,
            stack: callSite.stack ?? "",
          };
          if (settings.shouldLog) logViolations(report);
          return (onViolation ?? (plan && defaultHandler()))?.(report);
        },
      };
    },
  };
}
