import { ignore } from "../../../support/safely.js";
import { planTypes } from "../../drafting/planTypes.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { InputError } from "../../InputError.js";
import { readArgs, type Command } from "./Command.js";
import { PLAN_HELP } from "./inspectionFlags.js";

export const types: Command = {
  summary: "Writes TypeScript types for a tracking plan.",
  example: "--plan plan.json -o tracking.ts",
  usage: `--plan FILE... [-o FILE]

${PLAN_HELP}
  -o, --output FILE   Write the types there, instead of to stdout`,

  async run(args) {
    const options = {
      plan: { type: "string", multiple: true },
      output: { type: "string", short: "o" },
    } as const;
    const { values, positionals } = readArgs({ args, options, allowPositionals: true });
    if (!values.plan) throw new InputError("types needs --plan FILE.");
    const paths = [...values.plan, ...positionals];
    checkOutput(values.output, paths, true);
    // Warnings about keywords that `check` does not support are irrelevant for types.
    const plan = await readPlanFiles(paths, { skip: ignore });
    writeOutput(values.output, planTypes(plan!).split("\n"), true);
    return 0;
  },
};
