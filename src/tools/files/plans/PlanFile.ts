// A plan that can be written back: plain JSON Schemas, in one JSON file.
import { readFileSync } from "node:fs";
import { Plan } from "../../../plan/Plan.js";
import { isRecord, type Json } from "../../../support/json.js";
import { ignore } from "../../../support/safely.js";
import { InputError } from "../../InputError.js";
import { isGzip } from "../../vendors/common/body.js";
import { readTextFile } from "../readText.js";
import { changeFile } from "../replaceFile.js";
import { readNamedPlan } from "./convertPlan.js";
import { editJson, parseJsonc } from "./editJson.js";
import { isFolder } from "./findPlanFiles.js";
import { readPlanFiles } from "./readPlanFiles.js";

/** Only a plain JSON Schema is read strictly, so a strict rule identifies one. */
function isPlain(item: unknown): boolean {
  if (!isRecord(item) || typeof item.title !== "string") return false;
  const [candidate] = new Plan(ignore).add(item).candidatesFor(item.title);
  return !!candidate?.rule.isStrict;
}

/** The plan is valid, but in a form that we cannot write. */
export class UnwritablePlanError extends InputError {}

export class PlanFile {
  readonly plan: Plan;

  private constructor(
    private path: string,
    private text: string,
    readonly schemas: Json[],
  ) {
    this.plan = new Plan(ignore).add(schemas);
  }

  static async open(path: string): Promise<PlanFile> {
    const refuse = (cause: string) =>
      new UnwritablePlanError(
        `${path} cannot be updated, since ${cause}. Only plain JSON Schemas in one JSON file can be.`,
      );
    if (path === "-" || isFolder(path)) throw refuse("it is no file");
    // The file is read as a plan first, because those errors name the line.
    await readPlanFiles([path], { skip: ignore, isQuiet: true });
    if ("schemas" in (await readNamedPlan(path)))
      throw refuse('it is in a form that "convert" turns into JSON Schemas');
    if (isGzip(readFileSync(path))) throw refuse("it is gzipped");
    const text = await readTextFile(path);
    const parsed = parseJsonc(text);
    if (!parsed || /\.ya?ml$/i.test(path)) throw refuse("it is YAML or NDJSON");
    const schemas = Array.isArray(parsed) ? parsed : [parsed];
    if (!schemas.every(isPlain)) throw refuse("it is in Avo's, Segment's or Snowplow's form");
    return new PlanFile(path, text, schemas as Json[]);
  }

  /** Writes the current `schemas`. The file is replaced completely, or not at all. */
  async save(): Promise<void> {
    const { path, schemas } = this;
    const isList = Array.isArray(parseJsonc(this.text));
    const old =
      isList || schemas.length === 1
        ? this.text
        : `[\n${this.text.trim().replace(/^(?=.)/gm, "  ")}\n]\n`;
    const text = editJson(
      old,
      parseJsonc(old),
      isList || schemas.length > 1 ? schemas : schemas[0],
    );
    await changeFile(path, (current) => {
      if (current === this.text) return text;
      throw new InputError(
        `${path} was changed by something else during this update, so nothing was written. Run the update again.`,
      );
    });
  }
}
