import { Plan } from "../../../plan/Plan.js";
import { looksLikeSchema, readerFor } from "../../../plan/planForms.js";
import { isRecord, recordIn, type Json } from "../../../support/json.js";
import type { Warn } from "../../../validation/rules.js";
import { createWarn, gatherWarnings } from "../../../validation/warnings.js";
import { causeOf, InputError } from "../../InputError.js";
import { printWarning } from "../../report/terminal.js";
import { readTextFile } from "../readText.js";
import { printConversion, readNamedPlan } from "./convertPlan.js";
import { findPlanFiles, isFolder } from "./findPlanFiles.js";
import { parsePlanText, type PlanText } from "./parsePlanText.js";
import { segmentCallRules } from "./segmentCallRules.js";

/** A file with one of these words is meant as a plan, so its syntax errors are reported. */
const PLAN_WORDS =
  /json-schema\.org|self-desc|\b(jsonSchema|self|title)"?\s*:|"rules"\s*:\s*\{\s*"(\$schema|type|properties|events)"|^\s*rules:/m;

/** An Iglu registry keeps schemas of other languages beside its JSON Schemas. */
const OTHER_FORMAT = /[\\/](avro|thrift|protobuf)[\\/]\d+-\d+-\d+$/;

/** Takes one parsed plan. It throws if that is malformed. */
type AddPlan = (item: unknown) => void;

function addFile(add: AddPlan, path: string, { items, error }: PlanText): void {
  if (error) throw new InputError(`${path}:${error.line}: ${error.reason}`);
  if (!items.length) throw new InputError(`${path}:1: the plan is empty.`);
  for (const { item, line } of items) {
    try {
      add(item);
    } catch (cause) {
      throw new InputError(`${path}:${line}: ${causeOf(cause)}`);
    }
  }
}

/** In a folder, other files may happen to have a "title", "events" or "rules". */
function isMeantAsPlan(item: unknown): boolean {
  if (!isRecord(item) || !readerFor(item)) return false;
  const { events, title, self } = item;
  const rules = item.rules ?? (isRecord(item.data) ? item.data.rules : undefined);
  const entries = events ?? (isRecord(rules) ? rules.events : rules);
  if (Array.isArray(entries))
    return entries.some((entry) => isRecord(entry) && (entry.rules || entry.jsonSchema));
  if (self) return isRecord(self) && ("name" in self || "vendor" in self);
  return (
    !title ||
    looksLikeSchema(item) ||
    ["allOf", "anyOf", "oneOf", "$ref"].some((key) => key in item)
  );
}

const lacksOnlyTitle = (item: unknown) =>
  isRecord(item) && looksLikeSchema(item) && (item.$schema || item.type === "object");

async function addFolder(add: AddPlan, folder: string, warn: Warn): Promise<void> {
  let count = 0;
  for (const path of findPlanFiles(folder).filter((each) => !OTHER_FORMAT.test(each))) {
    const text = await readTextFile(path).catch((error: unknown) => {
      // Without an extension, it may be a program.
      if (/\.\w+$|\d-\d+$/.test(path)) throw error;
      return "";
    });
    const parsed = await parsePlanText(text, path);
    const items = parsed.items.map(({ item }) => item);
    // A file without an extension, such as a licence, need not be data at all.
    const error = /\.\w+$/.test(path) ? parsed.error : undefined;
    const isIgluPath = /\d+-\d+-\d+$/.test(path);
    if (isIgluPath || items.some(isMeantAsPlan) || (error && PLAN_WORDS.test(text))) {
      addFile(add, path, parsed);
      count++;
      continue;
    }
    if (error) warn(`${path} is skipped: ${error.reason}`);
    if (items.some(lacksOnlyTitle)) warn(`${path} is skipped: it has no "title".`);
  }
  if (!count)
    throw new InputError(
      `${folder} holds no tracking plan, as JSON or YAML. To use a CSV or Markdown file, name the file itself.`,
    );
}

/** The content of a file that is one page of a reply from Segment's API. */
function pageIn({ items, error }: PlanText): Json | undefined {
  const data = recordIn(recordIn(items[0]?.item).data);
  return !error && items.length === 1 && Array.isArray(data.rules) ? data : undefined;
}

export interface PlanOptions {
  /** Gets the warnings of what is not read or not checked. */
  skip?: Warn;
  /** Whether to print nothing about how a table was read. */
  isQuiet?: boolean;
}

/** One plan from files, folders and parsed plans, or none without any. Throws if one is broken. */
export async function readPlanFiles(
  sources: unknown[],
  { skip = printWarning, isQuiet }: PlanOptions = {},
): Promise<Plan | undefined> {
  const { warn, end } = gatherWarnings(createWarn(skip));
  const plan = new Plan(warn);
  function add(item: unknown): void {
    plan.add(item);
    const rules = segmentCallRules(item);
    if (rules.length) plan.add({ rules });
  }
  const pages: { path: string; data: Json }[] = [];
  for (const source of sources) {
    if (typeof source !== "string") add(source);
    else if (isFolder(source)) await addFolder(add, source, warn);
    else {
      const parsed = await readNamedPlan(source);
      if ("schemas" in parsed) {
        if (!isQuiet) printConversion(parsed, skip);
        addFile(add, source, { items: [{ item: parsed.schemas, line: 1 }] });
        continue;
      }
      const data = pageIn(parsed);
      if (data) pages.push({ path: source, data });
      else addFile(add, source, parsed);
    }
  }
  if (pages.length) {
    // The common rule of one page applies to the events of all.
    const last = pages.find(({ data }) => !recordIn(data.pagination).next) ?? pages[0];
    const data = { ...last.data, rules: pages.flatMap((page) => page.data.rules) };
    addFile(add, pages.map(({ path }) => path).join(" and "), {
      items: [{ item: { data }, line: 1 }],
    });
  }
  end();
  return sources.length ? plan : undefined;
}
