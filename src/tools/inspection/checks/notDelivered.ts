// Unlike the other checks, this one is settled only at the end: a retry may still deliver an event.
import { ignore } from "../../../support/safely.js";
import type { Refusal } from "../../vendors/common/event.js";
import { labelOfSource } from "../../vendors/registry.js";
import { IssueList, LAST, type EventIssue } from "../issues/IssueList.js";
import { maskName } from "../personalData/maskPath.js";
import type { Check } from "./common/Check.js";

function cureFor(status: number): string {
  if (status === 401 || status === 403) return "Check the key, and the domains that may use it";
  if (status === 404 || status === 405) return "Check the URL, and any proxy on the way";
  if (status === 413) return "Send less at a time";
  return status < 500 && status !== 429
    ? "Look at the answer, which says why"
    : "Check the service, and any proxy on the way";
}

function describe({ source, refusedBy, envelope }: Refusal): string {
  const vendor = labelOfSource(source);
  if (refusedBy === "CSP")
    return `The page's Content-Security-Policy blocked it, so ${vendor} never got it. Allow ${envelope?.host ?? "its host"} there.`;
  if (refusedBy === "noConfig")
    return `The page had no config and no Tag Manager container when it was tracked, so ${vendor} never got it. Call gtag("config") first.`;
  return `Each request for it was refused, the last with ${refusedBy}, so ${vendor} does not have it. ${cureFor(refusedBy)}.`;
}

const issueOf = (refusal: Refusal): EventIssue => ({
  code: "NotDelivered",
  propertyName: "",
  kind: refusal.source,
  message: describe(refusal),
});

export const notDelivered: Check = {
  group: "audit",
  codes: { NotDelivered: "Every request for the event was refused or blocked" },
  kinds: [],
  start: (run) => ({
    finish() {
      const list = new IssueList(ignore);
      for (const each of run.refusals.all)
        list.add(maskName(each.eventName), [issueOf(each)], LAST, each);
      return list.all;
    },
  }),
};
