// Reads a file of events, whose form is told from its content.
import { isRecord } from "../../json.js";
import { InputError } from "../InputError.js";
import { attempt } from "../../safely.js";
import { parseBody } from "../traffic/body.js";
import { batchIn, decodeExport, isNameless } from "../traffic/decodeExport.js";
import { decodeRequest, readBatch } from "../traffic/decodeRequest.js";
import { countingEverySend } from "../traffic/inspector.js";
import { POSTHOG_HINT } from "../traffic/posthog.js";
import { RequestReader } from "../traffic/RequestReader.js";
import type { TrafficEvent } from "../traffic/vendor.js";
import { trackProgress } from "../report/progress.js";
import { plural, printWarning } from "../report/terminal.js";
import { readHarRequest } from "./harRequest.js";
import { looksLikeHar, splitHar } from "./harSplitter.js";
import { splitLines, type Splitter } from "./jsonSplitters.js";
import { splitFile, splitJson } from "./readJsonItems.js";
import { labelOf } from "./readText.js";

export const EVENTS_HELP = `  EVENTS              HARs, recordings, vendors' batches and exports, or lists of
                      { event, properties }. Any may be gzipped; - is stdin.`;

/** Enough to tell any form by. */
const HEAD_LENGTH = 2000;
const GA4_BODY = /^([\w.%-]+=[^&\n]*&)*en=/;
/** A form's `data=`, or the base64 of JSON or of gzip. */
const ENCODED_BODY = /^(([\w.%-]+=[^&\n]*&)*data=|eyJ|W3s|H4sI)/;

/** One bad item, such as the last line of a cut-off recording, does not hide the others' issues. */
class Problems {
  count = 0;
  first = "";

  add(problem: string, count = 1): void {
    if (!this.count) this.first = problem;
    this.count += count;
  }
}

class EventFile {
  private label: string;
  private requests: RequestReader;
  private entryCount = 0;
  private isHar = false;
  private isDataLayer = false;
  /** They are no problem if the file turns out to be a dataLayer. */
  private nameless = new Problems();

  constructor(
    private path: string,
    private onEvent: (event: TrafficEvent) => void,
    private problems: Problems,
  ) {
    this.label = labelOf(path);
    this.requests = new RequestReader(onEvent);
  }

  /** Gives why the file as a whole is of no use, if it is not. */
  async read(): Promise<string | undefined> {
    const progress = trackProgress(this.path, this.label);
    const problemsBefore = this.problems.count;
    await splitFile(this.path, (head, isAll) => this.choose(head, isAll), progress.onBytes).finally(
      progress.end,
    );

    if (!this.isDataLayer) this.problems.add(this.nameless.first, this.nameless.count);
    if (this.isHar && !this.requests.count && this.problems.count === problemsBefore) {
      return `${this.label} has no analytics request among its ${plural(this.entryCount, "request")}. ${POSTHOG_HINT}`;
    }
    if (this.requests.isPostHogSilent)
      printWarning(`${this.label} has PostHog, but none of its events. ${POSTHOG_HINT}`);
    return undefined;
  }

  private choose(head: string, isAll: boolean): Splitter | undefined {
    const start = head.trimStart().slice(0, HEAD_LENGTH);
    if (start.length < HEAD_LENGTH && !isAll) return undefined;
    if (looksLikeHar(start)) {
      this.isHar = true;
      return splitHar(
        (text) => this.readEntry(attempt((): unknown => JSON.parse(text))),
        (problem) => this.problems.add(`${this.label}: ${problem}`),
      );
    }
    if (GA4_BODY.test(start) || ENCODED_BODY.test(start))
      return splitLines((text, line) => this.readBody(text, line));
    return splitJson(head, isAll, {
      onItem: (item, line) => this.readItem(item, line),
      onSyntaxError: (problem, line) => this.skip(problem, line),
    });
  }

  private skip(problem: string, line: number, problems = this.problems): void {
    problems.add(`${this.label}:${line}: ${problem}`);
  }

  private readEntry(entry: unknown): void {
    const place = `${this.label}, entry ${++this.entryCount}`;
    const skip = (problem: string) => this.problems.add(`${place}: ${problem}`);
    try {
      const request = readHarRequest(entry, this.path);
      if (request) this.requests.read(request, skip);
    } catch (error) {
      skip(messageOf(error));
    }
  }

  private readBody(text: string, line: number): void {
    const body = Buffer.from(text);
    try {
      if (!GA4_BODY.test(text.slice(0, HEAD_LENGTH))) return this.readItem(parseBody(body), line);
      const batch = decodeRequest({
        method: "POST",
        url: new URL("http://localhost/g/collect"),
        body,
      })!;
      readBatch(batch, this.onEvent, (problem) => this.skip(problem, line));
    } catch (error) {
      this.skip(messageOf(error), line);
    }
  }

  private readItem(item: unknown, line: number): void {
    if (Array.isArray(item) && item.every(isRecord))
      return item.forEach((each) => this.readItem(each, line));
    // A HAR that begins with something of its own.
    if (
      isRecord(item) &&
      isRecord(item.log) &&
      Array.isArray(item.log.entries) &&
      isNameless(item)
    ) {
      this.isHar = true;
      return item.log.entries.forEach((entry) => this.readEntry(isRecord(entry) && entry.request));
    }
    const batch = batchIn(item);
    if (batch) return readBatch(batch, this.onEvent, (problem) => this.skip(problem, line));
    try {
      const { event, isDataLayer } = decodeExport(item);
      if (isDataLayer) this.isDataLayer = true;
      if (event) this.onEvent(countingEverySend(event));
    } catch (error) {
      this.skip(messageOf(error), line, isNameless(item) ? this.nameless : this.problems);
    }
  }
}

function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}

/** Reads all that can be read. Gives the error to end with, if any of it was bad. */
export async function readEvents(
  paths: string[],
  onEvent: (event: TrafficEvent) => void,
): Promise<InputError | undefined> {
  const problems = new Problems();
  const useless: string[] = [];
  for (const path of paths) {
    const reason = await new EventFile(path, onEvent, problems).read();
    if (reason) useless.push(reason);
  }
  if (problems.count)
    return new InputError(`${problems.first} (${plural(problems.count, "item")} skipped).`);
  return useless.length ? new InputError(useless[0]) : undefined;
}
