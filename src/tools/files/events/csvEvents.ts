// Reads the CSV in which Amplitude, Mixpanel and PostHog export events. A cell has only text, so each
// comes with what else it may stand for, and the plan chooses.
import Papa from "papaparse";
import { isRecord, type Json } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { isContainer } from "../../../support/typeOf.js";
import type { Path } from "../../../validation/walk.js";
import { InputError } from "../../InputError.js";
import { decodeExport } from "../../traffic/decodeExport.js";
import { readItem } from "../../traffic/decodeRequest.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { VENDORS } from "../../vendors/registry.js";
import { bounded, type Splitter } from "../jsonSplitters.js";
import { countLineBreaks } from "../readText.js";

const DELIMITERS = [",", ";", "\t"];
const NAME = /^(event([ _]?(name|type))?)$/i;
/** One column with all properties as JSON, or a column for each, such as `properties.total`. */
const PROPERTIES = /^(?:event[ _]?)?properties(?:[.:] ?(.+))?$/i;
/** These are a plan's headers. */
const OF_A_PLAN = /^((event )?(property|parameter)( name)?|trigger|(data|property) type)$/i;
/** What an export has beside an event's properties. Mixpanel shows its own under these names. */
const ADDED =
  /^(time(stamp)?|(distinct|user|device|insert|anonymous|message|session|person|amplitude)[ _]id|uuid|created_at|elements_chain|\w+_time|(person|user_properties|group_properties)\b.*)$/i;
const SHOWN_BY_MIXPANEL =
  /^(City|Region|Country|Browser( Version)?|Operating System|OS|Current URL|(Initial )?Referr(er|ing Domain)|Screen (Height|Width)|(Mixpanel )?Library( Version)?|Device|Search Engine|API .*|Time Processed.*|UTM .*)$/;

interface Layout {
  delimiter: string;
  headers: string[];
  nameAt: number;
  /** How many lines come before the first event. */
  skippedLines: number;
  /** Whether a space follows each separator, and so is no part of a value. */
  isPadded: boolean;
}

/** A title may come before the header. PostHog begins each header with `*.`. */
function findLayout(head: string): Layout | undefined {
  for (const [index, line] of head.split("\n", 20).entries()) {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = Papa.parse<string[]>(line, { delimiter }).data;
      const headers = cells.map((cell) => cell.trim().replace(/^\*\./, ""));
      const nameAt = headers.findIndex((header) => NAME.test(header));
      if (nameAt >= 0 && headers.length > 1)
        return {
          delimiter,
          headers,
          nameAt,
          skippedLines: index + 1,
          isPadded: cells[1].startsWith(" "),
        };
    }
  }
  return undefined;
}

export const looksLikeCsvEvents = (head: string) => !!findLayout(head);

function otherMeaningOf(text: string, delimiter: string): unknown {
  if (/^(true|false)$/i.test(text)) return /^t/i.test(text);
  if (/^[[{]|^null$/.test(text)) return attempt((): unknown => JSON.parse(text));
  // Where semicolons separate the cells, a comma begins the decimals.
  const number = delimiter === ";" ? text.replace(",", ".") : text;
  return /^-?\d*\.?\d+(e[+-]?\d+)?$/i.test(number) ? Number(number) : undefined;
}

/** PostHog gives each part of an object or a list its own column, as in `properties.items.0.sku`. */
function setAt(root: Json, path: Path, value: unknown): void {
  const parent = path.slice(0, -1).reduce((owner: Json, step, at) => {
    if (!isContainer(owner[step]))
      owner[step] = typeof path[at + 1] === "number" ? [] : Object.create(null);
    return owner[step] as Json;
  }, root);
  parent[path.at(-1)!] = value;
}

function readRow({ headers, nameAt, delimiter }: Layout, cells: string[]): TrafficEvent[] {
  if (cells.slice(headers.length).some(Boolean))
    throw new InputError("the row has more cells than the header");
  const isFlat = !headers.some((header) => PROPERTIES.test(header));
  const [fields, properties] = [Object.create(null), Object.create(null)] as Json[];
  const guesses: TrafficEvent["guesses"] = [];
  headers.forEach((header, at) => {
    const [text = "", match] = [cells[at], PROPERTIES.exec(header)];
    if (!text || at === nameAt || !header) return;
    if (match && !match[1]) {
      const parsed = attempt((): unknown => JSON.parse(text));
      if (!isRecord(parsed)) throw new InputError(`"${header}" must be a JSON object`);
      Object.assign(properties, parsed);
    } else if (match || (isFlat && !ADDED.test(header) && !SHOWN_BY_MIXPANEL.test(header))) {
      const steps = match ? match[1].split(".") : [header];
      const path = steps.map((step, index) =>
        index && /^\d{1,4}$/.test(step) ? Number(step) : step,
      );
      const value = otherMeaningOf(text, delimiter);
      setAt(properties, path, text);
      if (value !== undefined) guesses.push({ path, value });
    } else fields[header.toLowerCase().replaceAll(" ", "_")] = text;
  });
  const vendor = VENDORS.find(({ csvRow }) => csvRow?.matches(headers));
  const event = cells[nameAt]?.trim();
  const events = vendor
    ? readItem(vendor, vendor.csvRow!.toItem(event, properties, fields))
    : (decodeExport({ event, properties }).found as TrafficEvent[]);
  if (events[0]) events[0].guesses = guesses;
  return events;
}

/** Throws an InputError if the file is not one of events. */
export function splitCsvEvents(
  head: string,
  onEvents: (read: () => TrafficEvent[], line: number) => void,
): Splitter {
  const layout = findLayout(head);
  const row = Object.fromEntries(layout?.headers.map((header) => [header, ""]) ?? []);
  const unusable = VENDORS.map((vendor) => vendor.describeUnusableExport?.(row)).find(Boolean);
  if (unusable) throw new InputError(`it is ${unusable}`);
  if (!layout)
    throw new InputError('it looks like CSV, but has no column such as "event" or "Event Name"');
  if (layout.headers.some((header) => OF_A_PLAN.test(header)))
    throw new InputError("it looks like a tracking plan. Give that with --plan");
  let [pending, line, skipped] = ["", 1, 0];

  function takeRecord(record: string): void {
    const at = line;
    line += countLineBreaks(record) + 1;
    if (skipped++ < layout!.skippedLines) return;
    const { data, errors } = Papa.parse<string[]>(record, {
      delimiter: layout!.delimiter,
      newline: "\n",
    });
    const cells = (data[0] ?? []).map((cell) => (layout!.isPadded ? cell.trimStart() : cell));
    const isHeader =
      cells[layout!.nameAt]?.trim().replace(/^\*\./, "") === layout!.headers[layout!.nameAt];
    if (isHeader || record.trim() === "```" || !cells.some((cell) => cell.trim())) return;
    onEvents(() => {
      if (errors.length || data.length > 1)
        throw new InputError("a quotation mark is not closed, or has text after it");
      return readRow(layout!, cells);
    }, at);
  }

  let [scanned, isQuoted] = [0, false];
  return {
    push(text) {
      pending = bounded(pending + text);
      let start = 0;
      for (; scanned < pending.length; scanned++) {
        if (pending[scanned] === '"') isQuoted = !isQuoted;
        if (pending[scanned] !== "\n" || isQuoted) continue;
        takeRecord(pending.slice(start, scanned));
        start = scanned + 1;
      }
      [pending, scanned] = [pending.slice(start), scanned - start];
    },
    end: () => takeRecord(pending),
  };
}
