// The form of every check.
import { Plan } from "../../../../plan/Plan.js";
import type { Json } from "../../../../support/json.js";
import type { Spec, Warn } from "../../../../validation/rules.js";
import type { Envelope, Kind, TrafficEvent } from "../../../vendors/common/event.js";
import type { Vendor } from "../../../vendors/common/Vendor.js";
import type { EventIssue, IsListed, TimedIssue } from "../../issues/IssueList.js";
import { Coverage } from "../../state/Coverage.js";
import { Refusals } from "../../state/Refusals.js";
import type { ReceivedEvent } from "../../values/readEvent.js";

/** What a user can switch off as a whole. The other groups need a plan, a snapshot or a test. */
export type Group =
  "plan" | "coverage" | "drift" | "audit" | "personalData" | "consent" | "snapshot";

export interface CheckedEvent {
  sent: TrafficEvent;
  /** Counts the events of the run. */
  number: number;
  vendor?: Vendor;
  envelope: Envelope;
  /** The app's properties as they were sent, without any change for the plan. */
  values: Json;
  /** The event as the plan describes it. An automatic event or a pixel's hit has it only if it is listed. */
  fitted?: ReceivedEvent;
  spec?: Spec;
}

export interface CheckRun {
  readonly plan: Plan | undefined;
  readonly coverage: Coverage;
  readonly refusals: Refusals;
  /** Warns that a part of the input goes unchecked. */
  skip: Warn;
}

export interface Finder {
  find?(event: CheckedEvent): EventIssue[];
  /** For a check that is settled only at the end. Its earlier findings were then provisional. */
  finish?(isListed: IsListed): TimedIssue[];
  /** For such a check: a function that says what it would now find in an earlier event. */
  review?(): (event: ReceivedEvent) => EventIssue[];
}

/** A check that cannot be sure reports nothing. */
export interface Check {
  group: Group;
  /** Each code, with what it means. */
  codes: Record<string, string>;
  /** The kinds of event that `find` gets. */
  kinds: Kind[];
  /** Its place may be beside the properties, such as the page's URL. That place is not missing. */
  mayBeInEnvelope?: boolean;
  start(run: CheckRun): Finder;
}

export const PURCHASE = /^(purchase|order.?completed)$/i;
