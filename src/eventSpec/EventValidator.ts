import type { ParsedEvent } from "../AvoSchemaParser.js";
import { compareFit, findFaults, type Fault, type Path } from "./findFaults.js";
import { ENTITIES, type Candidate, type Spec } from "./rules.js";
import type { Violation } from "./violation.js";

export interface Outcome {
  candidate: Candidate;
  faults: Fault[];
}

export interface Verdict {
  /** One for each planned event and variant. */
  outcomes: Outcome[];
  /** The closest match. */
  eventId: string | null;
  violations: Violation[];
}

/** `["items", 2, "sku"]` reads `items[2].sku`. */
export function nameOf(path: Path): string {
  const steps = path.map((step, index) =>
    typeof step === "number" ? `[${step}]` : index ? `.${step}` : step,
  );
  return steps.join("");
}

/** What the parser cut off past its limits must not be reported as absent. */
function mayBeCutOff({ code, path }: Fault): boolean {
  return code === "TooFewItems" || (code === "RequiredMissing" && path.length > 1);
}

function toViolations(faults: Fault[]): Violation[] {
  // A plan can state one thing twice, as for an entity that an event also declares.
  const byMessage = new Map<string, Violation>();
  for (const { code, path, problem, isImplied } of faults) {
    const propertyName = nameOf(path);
    const message = `"${propertyName}" ${problem}.`;
    if (!isImplied) byMessage.set(message, { code, propertyName, message });
  }
  return Array.from(byMessage.values());
}

/** Judges an event against every candidate, and reports on the one that it fits best. */
export function validateEvent(spec: Spec, event: Pick<ParsedEvent, "values" | "limit">): Verdict {
  const values = event.values!;
  if (!spec.candidates.length) {
    const message = "The event is not in the plan.";
    const violations: Violation[] = [{ code: "UnexpectedEvent", propertyName: "", message }];
    return { outcomes: [], eventId: null, violations };
  }

  const ofEntities =
    spec.entities && ENTITIES in values ? findFaults(spec.entities, values, "") : [];
  const outcomes = spec.candidates.map((candidate) => {
    const faults = findFaults(candidate.rule, values, candidate.id).concat(ofEntities);
    return {
      candidate,
      faults: event.limit ? faults.filter((each) => !mayBeCutOff(each)) : faults,
    };
  });
  const closest = outcomes.reduce((best, outcome) => {
    const order = compareFit(outcome.faults, best.faults);
    const winsTie = outcome.candidate.isVariant && !best.candidate.isVariant;
    return order < 0 || (order === 0 && winsTie) ? outcome : best;
  });
  return { outcomes, eventId: closest.candidate.id, violations: toViolations(closest.faults) };
}
