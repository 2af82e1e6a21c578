import type { Plan } from "../../plan/Plan.js";
import { ENTITIES, type Spec } from "../../validation/rules.js";
import type { Path } from "../../validation/walk.js";
import type { EventIssue } from "./issues/IssueList.js";
import { findInEvent, hideNames } from "./personalData/personalDataIssues.js";
import { rootsOf, rulesAt } from "./rulesAt.js";
import type { ReceivedEvent } from "./values/readEvent.js";

interface Search {
  event: ReceivedEvent;
  /** The event's name before it was fitted to the plan. */
  sentName: string;
  isSkipped: boolean;
  plan: Plan | undefined;
  spec: Spec | undefined;
}

function allowsAddress({ event, plan, spec }: Search, path: Path): boolean {
  const [first, name, index, ...rest] = path;
  const rules = rulesAt(rootsOf(spec), path);
  if (plan && first === ENTITIES && typeof index === "number") {
    const uri = event.iglu?.entities?.[name]?.[index];
    rules.push(...rulesAt(plan.entityRules(String(name), uri), rest));
  }
  return rules.some(({ schemas = [] }) =>
    schemas.some(({ format }) => /^(idn-)?email$/.test(String(format))),
  );
}

/** Adds an event's personal data to its other issues, and hides the names that contain any. */
export function withPersonalData(otherIssues: EventIssue[], search: Search) {
  const { event, sentName, isSkipped } = search;
  // For an automatic event only the page is searched, because its properties may be the traits of an
  // `identify`.
  const searched = { ...event, eventName: sentName, values: isSkipped ? {} : event.values };
  const found = findInEvent(searched, (path) => allowsAddress(search, path));
  const hide = (text: string) => hideNames(text, found.names);
  const eventIssues = [...otherIssues, ...found.eventIssues].map((eventIssue) => ({
    ...eventIssue,
    propertyName: hide(eventIssue.propertyName),
    message: hide(eventIssue.message),
  }));
  return { name: found.names.length ? hide(event.eventName) : event.eventName, eventIssues };
}
