import { randomUUID } from "node:crypto";
import type { Plan } from "../../plan/Plan.js";
import { isContainer } from "../../support/typeOf.js";
import { Withheld } from "../../validation/Withheld.js";
import { Draft } from "../drafting/Draft.js";
import type { Recorder } from "../files/events/recorder.js";
import { causeOf, InputError } from "../InputError.js";
import { Inspection, type Inspected, type InspectionOptions } from "../inspection/Inspection.js";
import { clip } from "../inspection/issues/IssueList.js";
import { hasContent } from "../inspection/plan/fitToPlan.js";
import { isSwitchedOff } from "../inspection/switches.js";
import type { Label, Line } from "../report/terminal.js";
import { plural } from "../text.js";
import { readBatch } from "../traffic/decodeRequest.js";
import type { Batch } from "../traffic/describeBatch.js";
import { toRecord } from "../traffic/recording.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { countingEverySend } from "../vendors/inspector.js";
import { labelOfSource } from "../vendors/registry.js";
import { EventLog } from "./EventLog.js";

/** An automatic event that has an issue is listed like any other event. */
const isOnlyAutomatic = ({ isPrimary, eventIssues }: Inspected) =>
  !isPrimary && !eventIssues.length;

const timeOf = (date: Date) => date.toTimeString().slice(0, 8);

function linesFor(inspected: Inspected, time: string): Line[] {
  const { name, eventIssues, newIssues } = inspected;
  if (isOnlyAutomatic(inspected)) {
    return [{ labels: [[`${time}  · `, "dim"]], text: `${clip(name)} (automatic)`, style: "dim" }];
  }
  const mark: Label = eventIssues.length ? ["✗ ", "red"] : ["✓ ", "green"];
  return [
    { labels: [[`${time}  `, "dim"], mark], text: clip(name) },
    ...newIssues.map(({ code, message }): Line => ({
      labels: [[" ".repeat(12)], [`${code}: `, "red"]],
      text: message,
    })),
  ];
}

const MAX_SEARCH_LENGTH = 20_000;

function textsIn(value: unknown): string[] {
  if (value instanceof Withheld) return [];
  if (!isContainer(value)) return [String(value)];
  return Object.entries(value).flatMap(([key, part]) => [
    Array.isArray(value) ? "" : key,
    ...textsIn(part),
  ]);
}

/** An SDK marks the values that broke the rules of the plan that it had then. */
function withoutMarks(event: TrafficEvent): TrafficEvent {
  const isMark = (key: string) => /^(failed|passed)EventIds$/.test(key);
  const json =
    event.eventProperties &&
    JSON.stringify(event.eventProperties, (key, value: unknown) =>
      isMark(key) ? undefined : value,
    );
  return json ? { ...event, eventProperties: JSON.parse(json) as unknown[] } : event;
}

/** The state of a running `dev`: what has arrived, and what was found in it. */
export class LocalInspector {
  log = new EventLog();
  /** It grows only while there is no plan. */
  draft = new Draft();
  /** Changes whenever the page would. */
  revision = randomUUID();
  /** Changes with the plan, which clears the SDKs' caches. */
  branchId = "local";
  /** The ids of events begin again with each run. */
  readonly runId = randomUUID();
  planError?: string;
  planWarnings: string[] = [];
  /** Says that the plan was reloaded. */
  planNotice?: string;
  inspection: Inspection;
  private lastId = 0;

  constructor(
    private options: InspectionOptions,
    private print: (lines: Line[]) => void,
    private record?: Recorder,
  ) {
    this.inspection = new Inspection(options);
  }

  /** The events that are kept are checked again. */
  setPlan(plan: Plan, warnings: string[]): void {
    const events = this.log.list(true);
    this.options.plan = plan;
    this.forget();
    for (const { sent, row } of events) {
      const event = withoutMarks(sent);
      const inspected = this.inspection.onEvent(event);
      if (inspected) this.keep(event, inspected, new Date(row.receivedAt), row.id);
    }
    const again = events.length ? `, and ${plural(events.length, "event")} checked again` : "";
    this.planNotice = `The plan was reloaded at ${timeOf(new Date())}${again}.`;
    this.planWarnings = warnings;
    this.setPlanError(undefined);
    this.branchId = `local-${this.revision}`;
  }

  setPlanError(reason: string | undefined): void {
    this.planError = reason;
    this.revision = randomUUID();
  }

  forget(): void {
    this.inspection = new Inspection(this.options);
    this.log = new EventLog();
    this.draft = new Draft();
    this.planNotice = undefined;
    this.revision = randomUUID();
  }

  /** Takes a batch, and gives the cause for each item that it could not take. */
  receive(batch: Batch): string[] {
    const receivedAt = new Date();
    const time = timeOf(receivedAt);
    const lines: Line[] = [];
    const records: string[] = [];
    const inputErrors: string[] = [];
    this.inspection.record = this.record && ((line) => records.push(line));

    const take = (event: TrafficEvent) => {
      if (!this.inspection.plan && !isSwitchedOff(this.options.off, event)) this.draft.add(event);
      const inspected = this.inspection.onEvent(event);
      // An event that only carries a call is shown as that call.
      if (!inspected || (!hasContent(event) && isOnlyAutomatic(inspected))) return;
      this.keep(event, inspected, receivedAt, ++this.lastId);
      lines.push(...linesFor(inspected, time));
    };
    const onEvent = (event: TrafficEvent) => {
      try {
        take(countingEverySend(event));
      } catch (error) {
        // An unexpected error in one item must not lose the other items.
        throw new InputError(causeOf(error));
      }
    };
    readBatch(batch, onEvent, (reason) => inputErrors.push(clip(reason)));

    if (inputErrors.length)
      lines.push(`${time}  Skipped ${plural(inputErrors.length, "item")}; ${inputErrors[0]}`);
    this.record?.(records);
    this.print(lines);
    this.revision = randomUUID();
    return inputErrors;
  }

  private keep(sent: TrafficEvent, inspected: Inspected, receivedAt: Date, id: number): void {
    const { event, name } = inspected;
    const isAutomatic = isOnlyAutomatic(inspected);
    const { values, properties } = event;
    const eventName = clip(name);
    const extras = JSON.stringify({
      id,
      isAutomatic: isAutomatic || undefined,
      values: properties ? undefined : values,
    });
    this.log.add({
      row: {
        id,
        eventName,
        source: labelOfSource(event.source),
        receivedAt: receivedAt.getTime(),
        isAutomatic,
      },
      sent,
      inspected,
      json: `${toRecord(event, receivedAt).slice(0, -1)},${extras.slice(1)}`,
      searchText: [eventName, ...textsIn(values)]
        .join("\n")
        .slice(0, MAX_SEARCH_LENGTH)
        .toLowerCase(),
    });
  }
}
