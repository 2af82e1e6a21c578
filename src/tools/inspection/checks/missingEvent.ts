import { LAST, type TimedIssue } from "../issues/IssueList.js";
import type { PlannedCount } from "../state/Coverage.js";
import type { Check } from "./common/Check.js";

function issueOf({ name, step }: PlannedCount): TimedIssue {
  const subject = step ? `The step whose "${step.key}" is "${step.value}"` : "The event";
  const message = `${subject} is in the plan, but never arrived.`;
  const place = step && { propertyName: step.key, kind: step.value };
  return {
    issue: { code: "MissingEvent", eventName: name, ...place, message, count: 1 },
    since: LAST,
  };
}

export const missingEvent: Check = {
  group: "coverage",
  codes: { MissingEvent: "A planned event, or a planned step of a funnel, never arrived" },
  kinds: [],
  start: (run) => ({
    finish: () =>
      (run.plan ? run.coverage.of(run.plan) : []).filter(({ count }) => !count).map(issueOf),
  }),
};
