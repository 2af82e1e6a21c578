import { linesOfPlan } from "../../drafting/Draft.js";
import { EventCopy } from "../../files/events/EventCopy.js";
import { EVENTS_HELP, readEvents } from "../../files/events/readEvents.js";
import {
  draftPlan,
  updatePlan,
  withoutSwitchedOff,
  type EventSource,
} from "../../files/plans/planWriting.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { InputError } from "../../InputError.js";
import { Inspection } from "../../inspection/Inspection.js";
import { conflictWarnings, draftSummary } from "../../report/draftReport.js";
import { formatReport } from "../../report/report.js";
import { print, printNotes, printWarning } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { readArgs, type Command } from "./Command.js";
import {
  CHECK_HELP,
  CHECK_OPTIONS,
  readInspectionOptions,
  switchedOffBy,
} from "./inspectionFlags.js";

const OPTIONS = {
  output: { type: "string", short: "o" },
  force: { type: "boolean" },
  ...CHECK_OPTIONS,
  update: { type: "string" },
  "ignore-host": { type: "string", multiple: true },
} as const;

/** Updates the plan, and reports what it still refuses. */
async function update(path: string, read: EventSource, warnings: Warnings): Promise<number> {
  const copy = new EventCopy();
  const readAndCopy: EventSource = (sink) =>
    read({
      onEvent(event) {
        sink.onEvent(event);
        copy.add(event);
      },
    });
  print(await updatePlan(path, readAndCopy));
  const flags = { plan: [path], "no-audit": true, "no-personal-data": true };
  const inspection = new Inspection(await readInspectionOptions(flags, warnings));
  await copy.readInto(inspection);
  const { eventCount, inventory } = inspection;
  if (!eventCount)
    throw new InputError(`There are no events to update the plan from.${inventory.note}`);
  const issues = inspection.issues();
  if (!issues.length) return 0;
  print(["", "No rule was loosened for these:", ...formatReport({ issues, eventCount })]);
  return 1;
}

export const draft: Command = {
  summary: "Writes or updates a tracking plan from the events that an app sent.",
  example: "site.har -o plan.json",
  usage: `EVENTS... [-o FILE] [--force] [--update PLAN]

${EVENTS_HELP}
  -o, --output FILE   Write the plan there, instead of to stdout
  --force             Overwrite that file
${CHECK_HELP}
  --update PLAN       Make the least change to this plan that lets the events pass.
                      Exits with 1 if a value rule still refuses some.`,

  async run(args) {
    const { values, positionals } = readArgs({ args, options: OPTIONS, allowPositionals: true });
    const { output, force = false } = values;
    if (!positionals.length) throw new InputError("draft needs a file of events, or - for stdin.");
    const warnings = new Warnings(values.strict);
    const readAll: EventSource = async (sink) =>
      (await readEvents(positionals, sink, warnings, values["ignore-host"])) ?? warnings.failure;
    const read = withoutSwitchedOff(readAll, switchedOffBy(values), warnings.skip);

    if (values.update !== undefined) {
      if (output !== undefined)
        throw new InputError("--update changes its plan in place, so it takes no -o.");
      checkOutput(values.update, positionals, true);
      return update(values.update, read, warnings);
    }

    checkOutput(output, positionals, force);
    const { plan, badInput } = await draftPlan(read);
    writeOutput(output, linesOfPlan(plan), force);
    conflictWarnings(plan).forEach(printWarning);
    printNotes(draftSummary(plan));
    if (badInput) throw badInput;
    return 0;
  },
};
