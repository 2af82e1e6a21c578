import { parseArgs } from "node:util";
import type { Plan } from "../../../plan/Plan.js";
import type { Warn } from "../../../validation/rules.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { causeOf } from "../../InputError.js";
import type { Group } from "../../inspection/checks/common/Check.js";
import { CHECK_OF_CODE, groupOf } from "../../inspection/checks/registry.js";
import type { InspectionOptions } from "../../inspection/Inspection.js";
import { patternsSkippedByAvo } from "../../inspection/plan/skippedByAvo.js";
import { switchedOff } from "../../inspection/switches.js";
import type { Reveal } from "../../inspection/values/valuesOfSchema.js";
import { printWarning } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { listSome, plural } from "../../text.js";
import { readPrivateKey } from "./decryption.js";

const MAX_LISTED_PATTERNS = 50;

const flag = { type: "boolean" } as const;

/** The flags that choose the checks. Those without `no-` only repeat the defaults. */
export const CHECK_OPTIONS = {
  ...{ audit: flag, "personal-data": flag, calls: flag, pixels: flag, strict: flag },
  ...{ "no-audit": flag, "no-personal-data": flag, "no-calls": flag, "no-pixels": flag },
  ignore: { type: "string", multiple: true },
} as const;

/** The options that `dev` and `check` share. */
export const INSPECTION_OPTIONS = {
  ...CHECK_OPTIONS,
  plan: { type: "string", multiple: true },
  "private-key": { type: "string" },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof INSPECTION_OPTIONS }>>["values"] & {
  "require-all"?: boolean;
};

const codesOf = (group: Group) =>
  [...CHECK_OF_CODE.keys()].filter((code) => groupOf(code) === group).join(", ");

export const PLAN_HELP =
  "  --plan FILE         A tracking plan in any form, or a folder of them. May be repeated.";
export const CHECK_HELP = `  --no-calls          Skip pages' properties and the traits of users and groups
  --no-pixels         Skip the hits of advertising pixels
  --strict            Also fail if a part of the input or the plan was skipped with a warning`;

export const INSPECTION_HELP = `${PLAN_HELP}
  --private-key FILE  Decrypts values, so that every rule can be checked
  --ignore CODE       Do not report issues of this code. May be repeated.
  --no-audit          Ignore ${codesOf("audit")}
  --no-personal-data  Ignore ${codesOf("personalData")}
${CHECK_HELP}`;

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

/** Reads the plan that `check` or `dev` validates against. Its warnings are also added to `warnings`. */
export async function openPlan(
  paths: string[],
  skip: Warn,
  warnings: string[] = [],
): Promise<Plan | undefined> {
  const plan = await readPlanFiles(paths, {
    skip(message) {
      warnings.push(message);
      skip(message);
    },
  });
  const skipped = plan ? patternsSkippedByAvo(plan).map((source) => `/${source}/`) : [];
  if (skipped.length) {
    printWarning(
      `Avo's own SDK would skip ${plural(skipped.length, "pattern")} that ${skipped.length > 1 ? "are" : "is"} checked here: ${listSome(skipped, MAX_LISTED_PATTERNS)}`,
    );
  }
  return plan;
}

export function switchedOffBy(flags: Flags): Set<string> {
  const [audit, calls, pixels] = [!flags["no-audit"], !flags["no-calls"], !flags["no-pixels"]];
  const personalData = !flags["no-personal-data"];
  return switchedOff(
    { audit, personalData, calls, pixels, ignore: flags.ignore },
    flags["require-all"],
  );
}

export async function readInspectionOptions(
  flags: Flags,
  { skip }: Warnings,
  planWarnings?: string[],
): Promise<InspectionOptions> {
  const { plan = [], "private-key": keyPath } = flags;
  return {
    off: switchedOffBy(flags),
    plan: await openPlan(plan, skip, planWarnings),
    reveal: keyPath === undefined ? undefined : await readReveal(keyPath, skip),
    skip,
  };
}
