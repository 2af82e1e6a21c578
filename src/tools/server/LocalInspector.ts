import { randomUUID } from "node:crypto";
import { causeOf, InputError } from "../InputError.js";
import { Draft } from "../drafting/Draft.js";
import type { Inspected, Inspection } from "../inspection/Inspection.js";
import { clip } from "../inspection/issues/IssueList.js";
import type { Plan } from "../../plan/Plan.js";
import { plural } from "../text.js";
import { readBatch, type Batch } from "../traffic/decodeRequest.js";
import { countingEverySend } from "../vendors/inspector.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { toRecord } from "../traffic/recording.js";
import { labelOfSource } from "../vendors/registry.js";
import type { Recorder } from "../files/events/recorder.js";
import { EventLog } from "./EventLog.js";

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
  private lastId = 0;

  constructor(
    readonly inspection: Inspection,
    private print: (lines: string[]) => void,
    private record?: Recorder,
  ) {}

  setPlan(plan: Plan): void {
    this.inspection.plan = plan;
    this.setPlanError(undefined);
    this.branchId = `local-${this.revision}`;
  }

  setPlanError(reason: string | undefined): void {
    this.planError = reason;
    this.revision = randomUUID();
  }

  forget(): void {
    this.inspection.forget();
    this.log = new EventLog();
    this.draft = new Draft();
    this.revision = randomUUID();
  }

  /** Takes a batch, and gives the cause for each item that it could not take. */
  receive(batch: Batch): string[] {
    const receivedAt = new Date();
    const time = receivedAt.toTimeString().slice(0, 8);
    const lines: string[] = [];
    const records: string[] = [];
    const inputErrors: string[] = [];
    this.inspection.record = this.record && ((line) => records.push(line));

    const take = (event: TrafficEvent) => {
      if (!this.inspection.plan) this.draft.add(event);
      const inspected = this.inspection.onEvent(event);
      if (!inspected || (inspected.isSkipped && !inspected.eventIssues.length)) return;
      this.keep(inspected, receivedAt);
      lines.push(`${time}  ${inspected.eventIssues.length ? "✗" : "✓"} ${clip(inspected.name)}`);
      for (const { code, message } of inspected.newIssues)
        lines.push(`            ${code}: ${message}`);
    };
    const onEvent = (event: TrafficEvent) => {
      try {
        take(countingEverySend(event));
      } catch (error) {
        // Whatever one item does, the others are kept.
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

  private keep({ event, name, eventIssues }: Inspected, receivedAt: Date): void {
    const record = toRecord(event, receivedAt);
    const { values, properties, source } = event;
    const eventName = clip(name);
    const id = ++this.lastId;
    const extras = JSON.stringify({
      id,
      issues: eventIssues,
      values: properties ? undefined : values,
    });
    this.log.add({
      row: {
        id,
        eventName,
        source: labelOfSource(source),
        receivedAt: receivedAt.getTime(),
        issueCount: eventIssues.length,
      },
      json: `${record.slice(0, -1)},${extras.slice(1)}`,
      values,
      eventIssues,
      searchText: [eventName, ...Object.keys(values)].join("\n").toLowerCase(),
    });
  }
}
