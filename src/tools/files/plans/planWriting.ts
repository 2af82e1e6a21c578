// Drafts and updates a plan file, for `draft` and the Playwright reporter alike.
import type { Json } from "../../../support/json.js";
import { ignore } from "../../../support/safely.js";
import type { Warn } from "../../../validation/rules.js";
import { Draft, MAX_DRAFTED_EVENTS, type DraftedPlan } from "../../drafting/Draft.js";
import { PlanUpdate } from "../../drafting/PlanUpdate.js";
import { InputError } from "../../InputError.js";
import { isSwitchedOff, whySkipped } from "../../inspection/switches.js";
import { draftGaps } from "../../report/draftReport.js";
import { plural } from "../../text.js";
import type { TrafficSink } from "../../vendors/common/event.js";
import { PlanFile } from "./PlanFile.js";

/** Passes events to a sink. If there was an input error, it then returns that error. */
export type EventSource = (sink: TrafficSink) => Promise<InputError | undefined>;

export interface UpdateOptions {
  /** May add to the new schemas before they are written. */
  annotate?(schemas: Json[]): Promise<void>;
  /** Whether the events are those of a whole test run, so that what they lack is really gone. */
  hasAllEvents?: boolean;
}

export class NoEventsError extends InputError {}

/** Leaves out the kinds of event that are switched off. */
export function withoutSwitchedOff(
  read: EventSource,
  off: Set<string>,
  skip: Warn = ignore,
): EventSource {
  return (sink) =>
    read({
      onEvent(event) {
        const warning = whySkipped(off, event);
        if (warning) skip(warning);
        if (!isSwitchedOff(off, event)) sink.onEvent(event);
      },
    });
}

function refuseFull({ isFull }: Draft): void {
  if (!isFull) return;
  throw new InputError(
    `There are over ${plural(MAX_DRAFTED_EVENTS, "event name")}. Do they hold ids?`,
  );
}

export async function draftPlan(
  read: EventSource,
): Promise<{ plan: DraftedPlan; badInput?: InputError }> {
  const draft = new Draft();
  const badInput = await read({ onEvent: (event) => draft.add(event) });
  refuseFull(draft);
  const plan = draft.finish();
  if (plan.counts.length) return { plan, badInput };
  throw (
    badInput ??
    new NoEventsError(`There are no events to draft a plan from.${draft.inventory.note}`)
  );
}

/** Gives the lines that say what changed. If it throws, the file is as it was. */
export async function updatePlan(
  path: string,
  read: EventSource,
  { annotate, hasAllEvents = false }: UpdateOptions = {},
): Promise<string[]> {
  const file = await PlanFile.open(path);
  const update = new PlanUpdate(file.plan, file.schemas);
  const badInput = await read({ onEvent: (event) => update.add(event) });
  if (badInput) throw new InputError(`${badInput.message} ${path} was not changed.`);
  refuseFull(update.draft);
  const { changes, drafted, unused } = update.apply(hasAllEvents);
  if (!changes.length) return [...unused, `No change to ${path}.`];
  await annotate?.(drafted.schemas);
  await file.save();
  return [
    ...changes,
    ...unused,
    ...draftGaps(drafted),
    `Made ${plural(changes.length, "change")} to ${path}.`,
  ];
}
