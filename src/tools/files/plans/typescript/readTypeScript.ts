// Reads a plan from the types and constants of a TypeScript file.
import type { Json } from "../../../../support/json.js";
import { InputError } from "../../../InputError.js";
import { listSome, plural } from "../../../text.js";
import type { Converted } from "../tables/readTable.js";
import { findPlans, FORMS, type FoundPlan, type PlannedType } from "./findPlans.js";
import { openProgram, refuseUnresolved, type Opened } from "./openProgram.js";
import { isAbsent, membersOf, schemaOfObject } from "./schemaOfType.js";

const ABOUT_EVENTS = /event|track|analytics|plan|^default$/i;
/** Such a list has other names than those of events. */
const OTHER_NAMES =
  /(categor(y|ies)|sources?|keys?|status(es)?|props|properties|params|prefix(es)?|version|url|path|endpoint)$/i;

const namesOf = ({ events }: FoundPlan) => new Set(events.map(({ name }) => name));
const overlaps = (a: FoundPlan, b: FoundPlan) => {
  const names = namesOf(a);
  return b.events.some(({ name }) => names.has(name));
};

/** The plan with the most events or, if several describe those, the one that says most about them. */
function choose(plans: FoundPlan[]): FoundPlan | undefined {
  const named = plans.filter(
    ({ name, form }) => ABOUT_EVENTS.test(name) && !(form === FORMS[2] && OTHER_NAMES.test(name)),
  );
  const [largest] = named.sort((a, b) => namesOf(b).size - namesOf(a).size);
  const isNearlyAll = (plan: FoundPlan) =>
    plan.form === FORMS[0] || namesOf(plan).size === namesOf(largest).size;
  const alike = largest ? plans.filter((plan) => overlaps(largest, plan) && isNearlyAll(plan)) : [];
  return alike.sort(
    (a, b) => FORMS.indexOf(a.form) - FORMS.indexOf(b.form) || namesOf(b).size - namesOf(a).size,
  )[0];
}

/** A map may describe only those of a list's events that have properties, and lists may be split by feature. */
function completes(other: FoundPlan, plan: FoundPlan): boolean {
  if (other.form !== FORMS[2]) return false;
  if (plan.form === FORMS[2])
    return [other, plan].every(({ name }) =>
      /^(?!legacy|old|deprecated|removed)\w+events$/i.test(name),
    );
  const names = namesOf(other);
  const hasAll = plan.events.every(({ name }) => names.has(name));
  return (
    plan.form === FORMS[0] && (hasAll || (overlaps(other, plan) && ABOUT_EVENTS.test(other.name)))
  );
}

function schemasOf(
  opened: Opened,
  { name, description, properties, nameKey, hasNone }: PlannedType,
): Json[] {
  const { TypeFlags: Flags } = opened.ts;
  const none = { type: "object", additionalProperties: false };
  const schemas = (properties ? membersOf(properties) : []).map((member) => {
    if (isAbsent(opened, member) || member.flags & Flags.Null) return none;
    const isObject = member.flags & (Flags.Object | Flags.Intersection);
    return isObject ? schemaOfObject(opened, member, [], nameKey) : { type: "object" };
  });
  // No properties at all also fit a form in which none is required.
  const hasOptionalForm = schemas.some((schema) => schema !== none && !("required" in schema));
  const forms = schemas.filter((schema) => schema !== none || !hasOptionalForm);
  return (forms.length ? [...new Set(forms)] : [hasNone ? none : { type: "object" }]).map(
    (form) => ({
      $schema: "http://json-schema.org/draft-07/schema#",
      title: name,
      description,
      ...form,
    }),
  );
}

/** `wanted` names the declaration to use, or is empty. */
export function readTypeScript(file: string, wanted: string): Converted {
  const opened = openProgram(file);
  const all = findPlans(opened);
  const plans = all.filter(({ events }) => events.length);
  const plan = wanted ? plans.find(({ name }) => name === wanted) : choose(plans);
  if (!plan) {
    for (const { name, node } of all)
      if (wanted ? name === wanted : ABOUT_EVENTS.test(name)) refuseUnresolved(opened, node);
    const others = plans.length
      ? ` To use one of these, add its name after a #: ${listSome(plans.map(({ name }) => name))}.`
      : "";
    throw new InputError(
      `${file} has no map of events, union of events or list of their names${wanted && ` called ${wanted}`}. Calls in functions are not read.${others}`,
    );
  }
  refuseUnresolved(opened, plan.node);
  const others = wanted ? [] : plans.filter((each) => each !== plan && completes(each, plan));
  const events = [...plan.events];
  const used = [`${plan.name}, ${plan.form}`];
  for (const other of others) {
    const names = new Set(events.map(({ name }) => name));
    const more = other.events.filter(({ name }) => !names.has(name));
    if (more.length) used.push(other.name);
    events.push(...more);
  }
  const names = new Set(events.map(({ name }) => name));
  const rivals = plans
    .filter(
      (each) => ABOUT_EVENTS.test(each.name) && each.events.some(({ name }) => !names.has(name)),
    )
    .map(({ name }) => name);
  const choice =
    rivals.length && !wanted
      ? ` To use ${listSome(rivals, 5, " or ")}, give ${file}#${rivals[0]}, for example.`
      : "";
  return {
    schemas: JSON.parse(
      JSON.stringify(events.flatMap((event) => schemasOf(opened, event))),
    ) as Json[],
    summary: `Read ${plural(names.size, "event")} from ${file}, by ${used.join(", and ")}.${choice}`,
    warnings: [],
  };
}
