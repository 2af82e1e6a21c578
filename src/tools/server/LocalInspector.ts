import { randomUUID } from "node:crypto";
import { causeOf, InputError } from "../InputError.js";
import { Draft } from "../drafting/Draft.js";
import type { Inspected, Inspection } from "../inspection/Inspection.js";
import { clip } from "../inspection/issues/IssueList.js";
import type { Plan } from "../../plan/Plan.js";
import type { Label, Line } from "../report/terminal.js";
import { plural } from "../text.js";
import { readBatch, type Batch } from "../traffic/decodeRequest.js";
import { eventOfCall } from "../vendors/common/calls.js";
import { countingEverySend } from "../vendors/inspector.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { toRecord } from "../traffic/recording.js";
import { labelOfTracker } from "../vendors/registry.js";
import type { Recorder } from "../files/events/recorder.js";
import { EventLog } from "./EventLog.js";

/** An automatic event that has an issue is listed like any other event. */
const isOnlyAutomatic = ({ isSkipped, eventIssues }: Inspected) => isSkipped && !eventIssues.length;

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
  private lastRowId = 0;
  /** The ids in `/api/events` count only the events that it lists by default. */
  private lastApiId = 0;

  constructor(
    readonly inspection: Inspection,
    private print: (lines: Line[]) => void,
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
    const lines: Line[] = [];
    const records: string[] = [];
    const inputErrors: string[] = [];
    this.inspection.record = this.record && ((line) => records.push(line));

    const take = (event: TrafficEvent) => {
      const call = this.inspection.checksCalls ? eventOfCall(event) : undefined;
      for (const each of this.inspection.plan ? [] : [event, call]) if (each) this.draft.add(each);
      for (const inspected of this.inspection.onEvent(event)) {
        if (call && event.isCall && isOnlyAutomatic(inspected)) continue;
        this.keep(inspected, receivedAt);
        lines.push(...linesFor(inspected, time));
      }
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
      ...(isAutomatic ? { isAutomatic } : { id: ++this.lastApiId }),
      issues: eventIssues,
      values: properties ? undefined : values,
    });
    this.log.add({
      row: {
        id: ++this.lastRowId,
        eventName,
        source: labelOfTracker(event),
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
