import type { Json } from "../support/json.js";
import { maskEmail } from "../support/maskEmail.js";
import { attempt, log } from "../support/safely.js";
import type { Settings } from "../support/settings.js";
import { fetchSpec, SPEC_PATH } from "../eventSpec/AvoEventSpecFetcher.js";
import { withAllIds, withWireIds } from "../eventSpec/eventIds.js";
import { EventSpecCache } from "../eventSpec/EventSpecCache.js";
import type { EventProperty, IgluNames, ParsedEvent, WireEvent } from "../support/types.js";
import { validateEvent } from "../validation/EventValidator.js";
import { LONGEST_SPEC_WAIT_MS } from "../eventSpec/longestSpecWait.js";
import {
  failTest,
  isTest,
  logViolations,
  stackOfCaller,
  type ViolationHandler,
} from "../validation/reportViolations.js";
import type { Spec, SpecSource, Warn } from "../validation/rules.js";
import { createWarn, gatherWarnings, unlessTestIsOver } from "../validation/warnings.js";

/** Finds an event's spec, and returns the function that validates the event. It never rejects. */
export type Validator = (
  wireEvent: WireEvent,
  event: ParsedEvent,
) => Promise<(() => Validation) | undefined>;

export interface Validation {
  /** What the track call resolves with. */
  properties: EventProperty[];
  /** Reports any violations to the console and the handler. Throws what the handler throws. */
  report(): void | Promise<void>;
}

/** Logs one error for an unreadable plan. In a test, each track call also rejects with it. */
function withoutPlan(cause: unknown): Validator {
  const message = `trackingPlan cannot be read, so events are not validated: ${(cause as Error).message}`;
  log("error", message);
  const report = () => Promise.reject(new Error(`[Avo Inspector] ${message}`));
  return async (_, { schema }) => (isTest() ? () => ({ properties: schema, report }) : undefined);
}

/** Restores the keys that a plugin took for its library's, such as `utm_source`, if the plan lists them. */
function withListedKeys({ candidates }: Spec, event: ParsedEvent): ParsedEvent {
  const all = attempt(() => (event.given as { $all?: Json }).$all);
  if (!all) return event;
  const values = Object.create(null) as Json;
  for (const key of Object.keys(all))
    if (candidates.some(({ rule }) => rule.properties?.has(key))) values[key] = all[key];
  return { ...event, values: Object.assign(values, event.values) };
}

/** With `readPlan`, that plan is used in place of the hosted specs. */
export function createValidator(
  settings: Settings,
  onViolation: ViolationHandler | undefined,
  readPlan?: (warn: Warn) => SpecSource,
): Validator {
  const cache = new EventSpecCache();
  const warn = createWarn(unlessTestIsOver((message) => log("warn", message)));
  settings.warn = unlessTestIsOver(settings.warn);

  let plan: SpecSource | undefined;
  try {
    const warnings = gatherWarnings(warn);
    plan = readPlan?.(warnings.warn);
    warnings.end();
  } catch (error) {
    return withoutPlan(error);
  }

  function findHostedSpec({ apiKey, streamId, eventName }: WireEvent) {
    // An app that names events after its requests would track a new event for each spec request.
    if (eventName.includes(SPEC_PATH)) return undefined;
    const timeoutMs = Math.min(settings.timeout(), LONGEST_SPEC_WAIT_MS);
    return cache.get(eventName, timeoutMs, () =>
      fetchSpec(
        settings.endpoint!,
        { apiKey, streamId, eventName: maskEmail(eventName) },
        timeoutMs,
        warn,
      ),
    );
  }

  /** Writes the ids into `wireEvent`, for a hosted spec. */
  function validate(spec: Spec, wireEvent: WireEvent, event: ParsedEvent): Validation {
    const { outcomes, eventId, violations } = validateEvent(spec, withListedKeys(spec, event));
    if (spec.metadata) {
      wireEvent.eventProperties = withWireIds(event.schema, event.values!, outcomes);
      wireEvent.eventSpecMetadata = spec.metadata;
      wireEvent.validatedBranchId = spec.metadata.branchId;
    }
    return {
      properties: withAllIds(event.schema, outcomes),
      report() {
        if (!violations.length) return;
        const { eventName } = wireEvent;
        const report = { eventName, eventId, violations, stack: stackOfCaller(event.callSite) };
        if (settings.shouldLog) logViolations(report);
        return (onViolation ?? (plan && isTest() ? failTest : undefined))?.(report);
      },
    };
  }

  return async (wireEvent, event) => {
    // `snowplowPlugin` adds this key as non-enumerable, so the parser does not see it and it is not
    // sent.
    const iglu = attempt(() => (event.given as { $iglu?: IgluNames }).$iglu);
    const spec = plan
      ? plan.specFor(wireEvent.eventName, iglu, event.values)
      : await findHostedSpec(wireEvent);
    return spec && (() => validate(spec, wireEvent, event));
  };
}
