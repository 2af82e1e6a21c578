import { compareFit, nameOf, type RawViolation } from "./walk.js";
import { findViolations, type Circumstances } from "./findViolations.js";
import { simplify } from "./nearMiss.js";
import { isRecord, type Json } from "../support/json.js";
import { DATA, ENTITIES, type Candidate, type Spec } from "./rules.js";
import type { Violation } from "../support/violation.js";

export interface Outcome {
  candidate: Candidate;
  violations: RawViolation[];
}

export interface Verdict {
  /** One for each planned event and variant. */
  outcomes: Outcome[];
  /** The closest match. */
  eventId: string | null;
  violations: Violation[];
}

type EventToValidate = Circumstances & { values?: Json };

const countUnexpected = ({ violations }: Outcome) =>
  violations.filter(({ code, path }) => code === "UnexpectedProperty" && path.length === 1).length;

function toViolations(violations: RawViolation[]): Violation[] {
  // A plan can state one thing twice, as for an entity that an event also declares.
  const byMessage = new Map<string, Violation>();
  for (const { code, path, predicate, isImplied } of violations) {
    const propertyName = nameOf(path);
    const subject = path.length ? `"${propertyName}"` : "The event";
    const message = `${subject} ${predicate}${predicate.endsWith("?") ? "" : "."}`;
    if (!isImplied) byMessage.set(message, { code, propertyName, message });
  }
  return Array.from(byMessage.values());
}

/**
 * Avo's plans list some entities as properties. This replaces their violations with those of the
 * entities.
 */
function validateAsEntities(
  candidate: Candidate,
  event: EventToValidate,
  violations: RawViolation[],
): RawViolation[] {
  const values = event.values!;
  const entities = values[ENTITIES];
  if (!isRecord(entities)) return violations;

  for (const { names, rule } of candidate.entityProperties ?? []) {
    const key = Object.keys(entities).find((each) => names.map(simplify).includes(simplify(each)));
    if (key === undefined || names.some((name) => name in values)) continue;
    violations = violations.filter(({ path }) => path[0] !== names[0]);
    if (rule.types?.some((type) => type === "object" || type === "list") === false) continue;
    const ofList = rule.types?.includes("list") ? rule : { checks: [], items: rule };
    violations.push(...findViolations(ofList, entities[key], candidate.id, event, [ENTITIES, key]));
  }
  return violations;
}

function validateAgainst(candidate: Candidate, event: EventToValidate): RawViolation[] {
  const { rule, id, isIglu } = candidate;
  const values = event.values!;
  if (isIglu && DATA in values) return findViolations(rule, values[DATA], id, event, [DATA]);
  if (!(ENTITIES in values) || rule.properties?.has(ENTITIES)) {
    return findViolations(rule, values, id, event);
  }
  // Entities are separate from an event's own data, so the rules for that data must not see them.
  const own = Object.create(null) as Json;
  for (const name in values) if (name !== ENTITIES) own[name] = values[name];
  return validateAsEntities(candidate, event, findViolations(rule, own, id, event));
}

/**
 * Validates an event against every candidate, and reports the violations of the one that it fits
 * best.
 */
export function validateEvent(spec: Spec, event: EventToValidate): Verdict {
  if (!spec.candidates.length) {
    const predicate = `is not in the plan${spec.nearMiss ?? ""}`;
    const violations = toViolations([{ code: "UnexpectedEvent", path: [], predicate }]);
    return { outcomes: [], eventId: null, violations };
  }

  const entities = event.values![ENTITIES];
  const ofEntities =
    spec.entities && entities ? findViolations(spec.entities, entities, "", event, [ENTITIES]) : [];
  const outcomes = spec.candidates.map((candidate) => ({
    candidate,
    violations: validateAgainst(candidate, event).concat(ofEntities),
  }));
  const closest = outcomes.reduce((best, outcome) => {
    // A variant is known by its properties, even if one of them has a wrong value.
    const order =
      countUnexpected(outcome) - countUnexpected(best) ||
      compareFit(outcome.violations, best.violations);
    const winsTie = outcome.candidate.isVariant && !best.candidate.isVariant;
    return order < 0 || (order === 0 && winsTie) ? outcome : best;
  });
  return { outcomes, eventId: closest.candidate.id, violations: toViolations(closest.violations) };
}
