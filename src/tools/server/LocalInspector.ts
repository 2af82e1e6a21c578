import { randomUUID } from "node:crypto";
import type { Plan } from "../../plan/Plan.js";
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

/** The state of a running `dev`: what has arrived, and what was found in it. */
export class LocalInspector {
  log = new EventLog();
  /** It grows only while there is no plan. */
  draft = new Draft();
  /** Changes whenever the page would. */
  revision = randomUUID();
  /** Changes with the plan, which clears the SDKs' caches. */
  branchId = "local";
  planError?: string;
  inspection: Inspection;
  private lastId = 0;

  constructor(
    private options: InspectionOptions,
    private print: (lines: Line[]) => void,
    private record?: Recorder,
  ) {
    this.inspection = new Inspection(options);
  }

  setPlan(plan: Plan): void {
    this.inspection.plan = this.options.plan = plan;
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
    this.revision = randomUUID();
  }

  /** Takes a batch, and gives the cause for each item that it could not take. */
  receive(batch: Batch): string[] {
    const receivedAt = new Date();
    const time = receivedAt.toTimeString().slice(0, 8);
    const lines: Line[] = [];
    const records: string[] = [];
    const inputErrors: string[] = [];
    this.inspection.record = this.record && ((line) => records.push(line));

    const take = (event: TrafficEvent) => {
      if (!this.inspection.plan && !isSwitchedOff(this.options.off, event)) this.draft.add(event);
      const inspected = this.inspection.onEvent(event);
      // An event that only carries a call is shown as that call.
      if (!inspected || (!hasContent(event) && isOnlyAutomatic(inspected))) return;
      this.keep(inspected, receivedAt);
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

  private keep(inspected: Inspected, receivedAt: Date): void {
    const { event, name, eventIssues } = inspected;
    const isAutomatic = isOnlyAutomatic(inspected);
    const record = toRecord(event, receivedAt);
    const { values, properties } = event;
    const eventName = clip(name);
    const url = event.envelope?.url;
    const extras = JSON.stringify({
      id: ++this.lastId,
      isAutomatic: isAutomatic || undefined,
      issues: eventIssues,
      values: properties ? undefined : values,
    });
    this.log.add({
      row: {
        id: this.lastId,
        eventName,
        source: labelOfSource(event.source),
        receivedAt: receivedAt.getTime(),
        issueCount: eventIssues.length,
        isAutomatic,
      },
      json: `${record.slice(0, -1)},${extras.slice(1)}`,
      values,
      pageUrl: typeof url === "string" ? clip(url) : undefined,
      eventIssues,
      searchText: [eventName, ...Object.keys(values)].join("\n").toLowerCase(),
    });
  }
}
