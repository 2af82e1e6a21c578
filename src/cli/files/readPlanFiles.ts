import { isRecord, type Warn } from "../../eventSpec/rules.js";
import { createWarn, gatherWarnings } from "../../eventSpec/warnings.js";
import { causeOf, InputError } from "../../InputError.js";
import { Plan } from "../../plan/Plan.js";
import { looksLikeSchema, readerFor } from "../../plan/planForms.js";
import { printWarning } from "../terminal.js";
import { findPlanFiles, isFolder } from "./findPlanFiles.js";
import { parsePlanText, type PlanText } from "./parsePlanText.js";
import { readTextFile } from "./readText.js";

/** A file with one of these is meant as a plan, so that it is an error if it cannot be parsed. */
const PLAN_WORDS =
  /json-schema\.org|self-desc|\b(jsonSchema|self|title)"?\s*:|"rules"\s*:\s*\{\s*"(\$schema|type|properties|events)"|^\s*rules:/m;

function addAll(plan: Plan, path: string, { items, error }: PlanText): void {
  if (error) throw new InputError(`${path}:${error.line}: ${error.problem}`);
  for (const { item, line } of items) {
    try {
      plan.add(item);
    } catch (cause) {
      throw new InputError(`${path}:${line}: ${causeOf(cause)}`);
    }
  }
}

/** In a folder, other files may happen to have a "title", "events" or "rules". */
function isMeantAsPlan(item: unknown): boolean {
  if (!isRecord(item) || !readerFor(item)) return false;
  const { events, rules, title, self } = item;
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

async function addFolder(plan: Plan, folder: string, warn: Warn): Promise<void> {
  let count = 0;
  for (const path of findPlanFiles(folder)) {
    const text = await readTextFile(path).catch((error: unknown) => {
      // Without an extension, it may be a program.
      if (/\.\w+$|\d-\d+$/.test(path)) throw error;
      return "";
    });
    const parsed = await parsePlanText(text, path);
    const items = parsed.items.filter(({ item }) => isMeantAsPlan(item));
    const isIgluPath = /\d+-\d+-\d+$/.test(path);
    if (
      !items.length &&
      !isIgluPath &&
      !(parsed.error && /\.\w+$/.test(path) && PLAN_WORDS.test(text))
    ) {
      if (parsed.error && /\.\w+$/.test(path))
        warn(`${path} is passed over: ${parsed.error.problem}`);
      if (parsed.items.some(({ item }) => lacksOnlyTitle(item)))
        warn(`${path} is passed over: it has no "title".`);
      continue;
    }
    addFile(plan, path, parsed);
    count++;
  }
  if (!count) throw new InputError(`${folder} holds no tracking plan, as JSON or YAML.`);
}

function addFile(plan: Plan, path: string, parsed: PlanText): void {
  addAll(plan, path, parsed);
  if (!parsed.items.length) throw new InputError(`${path}:1: the plan is empty.`);
}

/** One plan from files, folders and parsed plans, or none without any. Throws if one is broken. */
export async function readPlanFiles(
  sources: unknown[],
  say: Warn = printWarning,
): Promise<Plan | undefined> {
  const { warn, end } = gatherWarnings(createWarn(say));
  const plan = new Plan(warn);
  for (const source of sources) {
    if (typeof source !== "string") plan.add(source);
    else if (isFolder(source)) await addFolder(plan, source, warn);
    else addFile(plan, source, await parsePlanText(await readTextFile(source), source));
  }
  end();
  return sources.length ? plan : undefined;
}
