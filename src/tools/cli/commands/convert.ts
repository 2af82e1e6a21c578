import { formatJson } from "../../drafting/formatJson.js";
import { printConversion, readNamedPlan } from "../../files/plans/convertPlan.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { InputError } from "../../InputError.js";
import { printWarning } from "../../report/terminal.js";
import { CALL_TYPES } from "../../vendors/common/calls.js";
import { readArgs, type Command } from "./Command.js";

const OPTIONS = {
  output: { type: "string", short: "o" },
  force: { type: "boolean" },
  calls: { type: "boolean" },
  "no-calls": { type: "boolean" },
} as const;

export const convert: Command = {
  summary: "Writes a plan in a table, a list or TypeScript as plain JSON Schemas.",
  example: "tracking-plan.csv -o plan.json",
  usage: `PLAN [-o FILE] [--force] [--no-calls]

  PLAN                A CSV, Excel, Markdown or TypeScript file, or a list of events
  -o, --output FILE   Write the schemas there, instead of to stdout
  --force             Overwrite that file
  --no-calls          Leave out the rules for users, groups and pages`,

  async run(args) {
    const { values, positionals } = readArgs({ args, options: OPTIONS, allowPositionals: true });
    const { output, force = false } = values;
    if (positionals.length !== 1) throw new InputError("convert needs one plan file.");
    checkOutput(output, positionals, force);
    const [path] = positionals;
    const plan = await readNamedPlan(path);
    if (!("schemas" in plan)) {
      if (plan.error) throw new InputError(`${path}:${plan.error.line}: ${plan.error.reason}`);
      throw new InputError(
        `${path} is not a table or a list of events, so there is nothing to convert.`,
      );
    }
    printConversion(plan, printWarning);
    const schemas = plan.schemas.filter(
      ({ title }) => !values["no-calls"] || !CALL_TYPES.includes(String(title)),
    );
    // This finds any schema that the other commands would refuse or only partly check.
    await readPlanFiles([schemas]);
    writeOutput(output, formatJson(schemas).split("\n"), force);
    return 0;
  },
};
