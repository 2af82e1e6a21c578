// Reads a file of events, and detects its format from its content.
import { isRecord, recordIn } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { InputError } from "../../InputError.js";
import { trackProgress } from "../../report/progress.js";
import { Warnings } from "../../report/Warnings.js";
import { plural } from "../../text.js";
import { batchIn, decodeExport, isNameless } from "../../traffic/decodeExport.js";
import { decodeRequest, readBatch } from "../../traffic/decodeRequest.js";
import { matchHosts, type HostTest } from "../../traffic/hosts.js";
import { parseBody } from "../../vendors/common/body.js";
import type { Refusal, TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import { VENDORS } from "../../vendors/registry.js";
import { HarReader } from "../har/HarReader.js";
import { looksLikeHar, splitHar } from "../har/harSplitter.js";
import { splitLines, TooLongError, type Splitter } from "../jsonSplitters.js";
import { proseKind } from "../proseKind.js";
import { splitFile, splitJson } from "../readJsonItems.js";
import { labelOf } from "../readText.js";
import { looksLikeCsvEvents, splitCsvEvents } from "./csvEvents.js";

export const EVENTS_HELP = `  EVENTS              HARs, recordings, vendors' batches and exports, or lists of
                      { event, properties }. Any may be gzipped; - is stdin.
  --ignore-host HOST  Skip requests to this host and its subdomains. May be repeated.`;

/** This many characters are enough to detect any format. */
const HEAD_LENGTH = 2000;
/** An export's header may name hundreds of properties. */
const CSV_HEAD_LENGTH = 200_000;
/** A form's `data=`, or the base64 of JSON or of gzip. */
const ENCODED_BODY = /^(([\w.%-]+=[^&\n]*&)*data=|eyJ|W3s|H4sI)/;
const CREATOR = /"creator"\s*:\s*\{[^}]{0,500}?"name"\s*:\s*"([^"]*)"/;

const pathOfSavedBody = (head: string) =>
  VENDORS.find(({ savedBody }) => savedBody?.form.test(head))?.savedBody!.path;

/** One bad item, such as the last line of a cut-off recording, does not hide the others' issues. */
class InputErrors {
  count = 0;
  first = "";

  add(reason: string, count = 1): void {
    if (!this.count) this.first = reason;
    this.count += count;
  }
}

class EventFile {
  hasEvents = false;
  private label: string;
  private har?: HarReader;
  private isDataLayer = false;
  /** Items without a name are not errors if the file turns out to be a dataLayer. */
  private nameless = new InputErrors();
  private line = 0;

  constructor(
    private path: string,
    private sink: TrafficSink,
    private isIgnored: HostTest,
    private warnings: Warnings,
    private inputErrors: InputErrors,
  ) {
    this.label = labelOf(path);
  }

  /** Returns the reason why the whole file is unusable, if it is. */
  async read(): Promise<string | undefined> {
    const progress = trackProgress(this.path, this.label);
    await splitFile(this.path, (head, isAll) => this.choose(head, isAll), progress.onBytes)
      .catch((error: unknown) => {
        if (!(error instanceof TooLongError)) throw error;
        this.inputErrors.add(`${this.label}: ${error.message}`);
      })
      .finally(progress.end);
    if (!this.isDataLayer) this.inputErrors.add(this.nameless.first, this.nameless.count);
    this.har?.inputErrors.forEach((reason) => this.inputErrors.add(reason));
    this.har?.printWarnings(this.warnings);
    return this.har?.whyUnusable;
  }

  private choose(head: string, isAll: boolean): Splitter | undefined {
    const start = head.trimStart().slice(0, HEAD_LENGTH);
    if (start.length < HEAD_LENGTH && !isAll) return undefined;
    if (looksLikeHar(start)) {
      const har = this.openHar(CREATOR.exec(head)?.[1]);
      return splitHar(
        (text) => har.add(attempt((): unknown => JSON.parse(text))),
        (reason) => this.inputErrors.add(`${this.label}: ${reason}`),
      );
    }
    if (ENCODED_BODY.test(start) || pathOfSavedBody(start))
      return splitLines((text, line) => this.readBody(text, line));
    if (
      !/^[{[]/.test(start) &&
      (proseKind(start, this.path) === "CSV" || looksLikeCsvEvents(start))
    )
      return isAll || head.length > CSV_HEAD_LENGTH ? this.splitCsv(head) : undefined;
    return splitJson(head, isAll, {
      onItem: (item, line) => this.readItem(item, line),
      onSyntaxError: (reason, line) => this.skip(reason, line),
    });
  }

  private splitCsv(head: string): Splitter {
    try {
      return splitCsvEvents(head, (read, line) => {
        this.line = line;
        try {
          read().forEach(this.take);
        } catch (error) {
          this.skip(messageOf(error), line);
        }
      });
    } catch (error) {
      this.skip(messageOf(error), 1);
      return { push() {}, end() {} };
    }
  }

  private openHar(creator: unknown = ""): HarReader {
    this.hasEvents = true;
    const har = { path: this.path, creator: String(creator) };
    return (this.har ??= new HarReader(har, this.label, this.sink, this.isIgnored));
  }

  private skip(reason: string, line: number, inputErrors = this.inputErrors): void {
    inputErrors.add(`${this.label}:${line}: ${reason}`);
  }

  private take = (found: TrafficEvent | Refusal): void => {
    if (this.isIgnored(found.envelope?.host)) return;
    this.hasEvents = true;
    found.origin = `${this.label}:${this.line}`;
    if ("refusedBy" in found) this.sink.onRefusal?.(found);
    else this.sink.onEvent(found);
  };

  private readBody(text: string, line: number): void {
    this.line = line;
    const body = Buffer.from(text);
    const path = pathOfSavedBody(text.slice(0, HEAD_LENGTH));
    try {
      if (!path) return this.readItem(parseBody(body), line);
      const decoded = decodeRequest({
        method: "POST",
        url: new URL(`http://localhost${path}`),
        body,
      })!;
      if ("error" in decoded) throw decoded.error;
      readBatch(decoded, this.take, (reason) => this.skip(reason, line));
    } catch (error) {
      this.skip(messageOf(error), line);
    }
  }

  private readItem(item: unknown, line: number): void {
    this.line = line;
    if (Array.isArray(item) && item.every(isRecord))
      return item.forEach((each) => this.readItem(each, line));
    // This is a HAR whose first key is not `log`, so it was not detected from its start.
    if (
      isRecord(item) &&
      isRecord(item.log) &&
      Array.isArray(item.log.entries) &&
      isNameless(item)
    ) {
      const har = this.openHar(recordIn(item.log.creator).name);
      return item.log.entries.forEach((entry) => har.add(entry));
    }
    const batch = batchIn(item);
    if (batch) return readBatch(batch, this.take, (reason) => this.skip(reason, line));
    try {
      const { found, isDataLayer } = decodeExport(item);
      if (isDataLayer) this.isDataLayer = true;
      found.forEach(this.take);
    } catch (error) {
      this.skip(messageOf(error), line, isNameless(item) ? this.nameless : this.inputErrors);
    }
  }
}

function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}

/** Reads everything that can be read. If there was an input error, it returns that error. */
export async function readEvents(
  paths: string[],
  sink: TrafficSink,
  warnings: Warnings,
  ignoredHosts: string[] = [],
): Promise<InputError | undefined> {
  const isIgnored = matchHosts(ignoredHosts);
  const inputErrors = new InputErrors();
  const useless: string[] = [];
  for (const path of paths) {
    const file = new EventFile(path, sink, isIgnored, warnings, inputErrors);
    const reason = await file.read();
    if (paths.length > 1 && !reason && !file.hasEvents)
      warnings.skip(`${labelOf(path)} has no events.`);
    if (reason) useless.push(reason);
  }
  if (inputErrors.count)
    return new InputError(`${inputErrors.first} (${plural(inputErrors.count, "item")} skipped).`);
  return useless.length ? new InputError(useless[0]) : undefined;
}
