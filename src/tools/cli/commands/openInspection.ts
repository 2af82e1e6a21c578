import type { Warn } from "../../../validation/rules.js";
import { createWarn } from "../../../validation/warnings.js";
import type { Plan } from "../../../plan/Plan.js";
import { chosenChecks } from "../../inspection/chosenChecks.js";
import { patternsSkippedByAvo } from "../../inspection/skippedByAvo.js";
import { causeOf } from "../../InputError.js";
import { Inspection } from "../../inspection/Inspection.js";
import type { Reveal } from "../../inspection/values/valuesOfSchema.js";
import { listSome, plural } from "../../text.js";
import { readPrivateKey } from "./decryption.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { printWarning } from "../../report/terminal.js";

const MAX_LISTED_PATTERNS = 50;

/** The options that `dev` and `check` share. */
export const INSPECTION_OPTIONS = {
  plan: { type: "string", multiple: true },
  "private-key": { type: "string" },
  "personal-data": { type: "boolean" },
  audit: { type: "boolean" },
  calls: { type: "boolean" },
  strict: { type: "boolean" },
} as const;

export const PLAN_HELP =
  "  --plan FILE         A tracking plan as CSV, Markdown, JSON or YAML, or a folder. May be repeated.";
export const INSPECTION_HELP = `${PLAN_HELP}
  --private-key FILE  Decrypts values, so that every rule can be checked
  --personal-data     Report e-mail addresses, payment card numbers, JWTs and secrets in URLs
  --audit             Report duplicates, broken values, and what a vendor cuts or refuses
  --calls             Validate pages' properties and the traits of users and groups too
  --strict            Switch on every check, including those of future releases`;

async function readReveal(keyPath: string, warn: Warn): Promise<Reveal> {
  const decrypt = await readPrivateKey(keyPath);
  return (encrypted) => {
    try {
      return decrypt(encrypted);
    } catch (error) {
      // The numbers are removed so that there are only a few distinct messages, each printed once.
      const cause = causeOf(error).replace(/, (at )?\d+( bytes|,)/, "");
      warn(`Some values cannot be decrypted, so only their types are checked: ${cause}.`);
      return undefined;
    }
  };
}

/** Reads the plan that `check` or `dev` validates against. */
export async function openPlan(paths: string[], calls: boolean): Promise<Plan | undefined> {
  const plan = await readPlanFiles(paths, { calls });
  const skipped = plan ? patternsSkippedByAvo(plan).map((source) => `/${source}/`) : [];
  if (skipped.length) {
    printWarning(
      `Avo's own SDK would skip ${plural(skipped.length, "pattern")} that ${skipped.length > 1 ? "are" : "is"} checked here: ${listSome(skipped, MAX_LISTED_PATTERNS)}`,
    );
  }
  return plan;
}

export async function openInspection(options: {
  plan?: string[];
  "private-key"?: string;
  "personal-data"?: boolean;
  audit?: boolean;
  calls?: boolean;
  pixels?: boolean;
  strict?: boolean;
  returnsSkipped?: boolean;
}): Promise<Inspection> {
  const { plan = [], "private-key": keyPath, "personal-data": personalData } = options;
  const checks = chosenChecks({ ...options, personalData });
  const warn = createWarn(printWarning);
  return new Inspection({
    plan: await openPlan(plan, checks.checksCalls),
    reveal: keyPath === undefined ? undefined : await readReveal(keyPath, warn),
    ...checks,
    returnsSkipped: options.returnsSkipped,
    warn,
  });
}
