import { Plan } from "../../../plan/Plan.js";
import { recordIn, type Json } from "../../../support/json.js";
import type { Warn } from "../../../validation/rules.js";
import { createWarn, gatherWarnings } from "../../../validation/warnings.js";
import { causeOf, InputError } from "../../InputError.js";
import { printNotes, printWarning } from "../../report/terminal.js";
import { listSome } from "../../text.js";
import { printConversion, readNamedPlan } from "./convertPlan.js";
import { findPlanFiles, isFolder } from "./findPlanFiles.js";
import type { PlanText } from "./parsePlanText.js";
import { readInFolder, type Skipped } from "./readInFolder.js";
import { ReferencedFiles } from "./ReferencedFiles.js";
import { segmentCallRules } from "./segmentCallRules.js";
import type { Converted } from "./tables/readTable.js";

/** An Iglu registry keeps schemas of other languages beside its JSON Schemas. */
const OTHER_FORMAT = /[\\/](avro|thrift|protobuf)[\\/]\d+-\d+-\d+$/;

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

class PlanReader {
  readonly plan: Plan;
  readonly referenced = new ReferencedFiles();
  private warnings: ReturnType<typeof gatherWarnings>;
  private pages: { path: string; data: Json }[] = [];

  constructor(
    private skip: Warn,
    private isQuiet?: boolean,
  ) {
    this.warnings = gatherWarnings(createWarn(skip));
    this.plan = new Plan((message, isLostRule) => {
      if (isLostRule) throw new InputError(message.replace("is not checked", "cannot be applied"));
      this.warnings.warn(message);
    });
  }

  /** Throws if the plan is malformed. */
  add(item: unknown): void {
    this.plan.add(item);
    const rules = segmentCallRules(item);
    if (rules.length) this.plan.add({ rules });
  }

  async addFile(path: string, parsed: PlanText | Converted): Promise<void> {
    if ("schemas" in parsed) {
      if (!this.isQuiet) printConversion(parsed, this.skip);
      return this.addItems(path, { items: [{ item: parsed.schemas, line: 1 }] });
    }
    const data = pageIn(parsed);
    if (data) this.pages.push({ path, data });
    else await this.addItems(path, parsed);
  }

  async addFolder(folder: string): Promise<void> {
    const paths = findPlanFiles(folder).filter((each) => !OTHER_FORMAT.test(each));
    const skipped = new Map<string, Skipped>();
    for (const path of paths) {
      const found = await readInFolder(path);
      if ("whySkipped" in found) skipped.set(path, found);
      else await this.addFile(path, found);
    }
    if (skipped.size === paths.length) throw new InputError(`${folder} holds no tracking plan.`);
    const others: string[] = [];
    for (const [path, { whySkipped }] of skipped) {
      if (this.referenced.has(path)) continue;
      if (whySkipped) this.warnings.warn(`${path} is skipped: ${whySkipped}`);
      else others.push(path);
    }
    if (others.length && !this.isQuiet) printNotes([`Skipped, as no plan: ${listSome(others)}.`]);
  }

  async end(): Promise<void> {
    const { pages } = this;
    if (pages.length) {
      // The common rule of one page applies to the events of all.
      const last = pages.find(({ data }) => !recordIn(data.pagination).next) ?? pages[0];
      const data = { ...last.data, rules: pages.flatMap((page) => page.data.rules) };
      const names = pages.map(({ path }) => path).join(" and ");
      await this.addItems(names, { items: [{ item: { data }, line: 1 }] });
    }
    this.warnings.end();
  }

  private async addItems(path: string, { items, error }: PlanText): Promise<void> {
    if (error) throw new InputError(`${path}:${error.line}: ${error.reason}`);
    if (!items.length) throw new InputError(`${path}:1: the plan is empty.`);
    for (const { item, line } of items) {
      await this.referenced.inline(item, path);
      try {
        this.add(item);
      } catch (cause) {
        throw new InputError(`${path}:${line}: ${causeOf(cause)}`);
      }
    }
  }
}

/** The further files that each plan was read from. */
export const referencedFiles = new WeakMap<Plan, string[]>();

/** One plan from files, folders and parsed plans, or none without any. Throws if one is broken. */
export async function readPlanFiles(
  sources: unknown[],
  { skip = printWarning, isQuiet }: PlanOptions = {},
): Promise<Plan | undefined> {
  const reader = new PlanReader(skip, isQuiet);
  for (const source of sources) {
    if (typeof source !== "string") reader.add(source);
    else if (isFolder(source)) await reader.addFolder(source);
    else await reader.addFile(source, await readNamedPlan(source));
  }
  await reader.end();
  referencedFiles.set(reader.plan, reader.referenced.paths);
  return sources.length ? reader.plan : undefined;
}
