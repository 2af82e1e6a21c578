import { EventCopy } from "../../files/events/EventCopy.js";
import {
  draftPlan,
  updatePlan,
  withCalls,
  type EventSource,
} from "../../files/plans/planWriting.js";
import { EVENTS_HELP, readEvents } from "../../files/events/readEvents.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { InputError } from "../../InputError.js";
import { linesOfPlan } from "../../drafting/Draft.js";
import { conflictWarnings, draftSummary } from "../../report/draftReport.js";
import { formatReport } from "../../report/report.js";
import { print, printNotes, printWarning } from "../../report/terminal.js";
import { readArgs, type Command } from "./Command.js";
import { openInspection } from "./openInspection.js";

const OPTIONS = {
  output: { type: "string", short: "o" },
  force: { type: "boolean" },
  calls: { type: "boolean" },
  update: { type: "string" },
  "ignore-host": { type: "string", multiple: true },
} as const;

/** Updates the plan, and reports what it still refuses. */
async function update(path: string, read: EventSource): Promise<number> {
  const copy = new EventCopy();
  const readAndCopy: EventSource = async (sink) => {
    const badInput = await read({
      onEvent(event) {
        sink.onEvent(event);
        copy.add(event);
      },
    });
    return badInput ?? copy.error;
  };
  print(await updatePlan(path, readAndCopy));
  const inspection = await openInspection({ plan: [path] });
  await copy.readInto(inspection);
  const { eventCount, skipped } = inspection;
  if (!eventCount)
    throw new InputError(`There are no events to update the plan from.${skipped.note}`);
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
  --calls             Draft pages' properties and the traits of users and groups too
  --update PLAN       Make the least change to this plan that lets the events pass.
                      Exits with 1 if a value rule still refuses some.`,

  async run(args) {
    const { values, positionals } = readArgs({ args, options: OPTIONS, allowPositionals: true });
    const { output, force = false } = values;
    if (!positionals.length) throw new InputError("draft needs a file of events, or - for stdin.");
    const read = withCalls(
      (sink) => readEvents(positionals, sink, values["ignore-host"]),
      values.calls,
    );
    if (values.update !== undefined) {
      if (output !== undefined)
        throw new InputError("--update changes its plan in place, so it takes no -o.");
      checkOutput(values.update, positionals, true);
      return update(values.update, read);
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
