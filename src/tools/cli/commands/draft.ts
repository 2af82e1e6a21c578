import { InputError } from "../../InputError.js";
import { Draft, MAX_DRAFTED_EVENTS, type DraftedPlan } from "../../inspection/draft/Draft.js";
import { readArgs, type Command } from "../command.js";
import { EVENTS_HELP, readEvents } from "../../files/readEvents.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { listSome, plural, printNotes, printWarning } from "../../report/terminal.js";

/** With fewer, an optional property is likely to look required. */
const ENOUGH_TO_BE_SURE = 3;

function summaryOf({ counts }: DraftedPlan): string {
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  const seldom = counts.filter(([, count]) => count < ENOUGH_TO_BE_SURE).map(([name]) => name);
  const line = `Drafted ${plural(counts.length, "name")} from ${plural(total, "event")}.`;
  return seldom.length ? `${line} Seen too seldom to be sure of: ${listSome(seldom)}.` : line;
}

function warnOfConflicts({ conflicts }: DraftedPlan): void {
  for (const { eventName, propertyName, kept, others } of conflicts) {
    const lost = others.map(([type, count]) => `${type} (${count}×)`).join(" and ");
    printWarning(
      `Types conflict in ${eventName}: "${propertyName}" is drafted as ${kept.join(" or ")}, but also came as ${lost}.`,
    );
  }
}

export const draft: Command = {
  summary: "Write a tracking plan from the events that an app sent",
  usage: `EVENTS... [-o FILE] [--force]

${EVENTS_HELP}
  -o, --output FILE   Write the plan there, instead of to stdout
  --force             Overwrite that file`,

  async run(args) {
    const options = {
      output: { type: "string", short: "o" },
      force: { type: "boolean" },
      "ignore-host": { type: "string", multiple: true },
    } as const;
    const { values, positionals } = readArgs({ args, options, allowPositionals: true });
    const { output, force = false } = values;
    if (!positionals.length) throw new InputError("draft needs a file of events, or - for stdin.");
    checkOutput(output, positionals, force);

    const draft = new Draft();
    const badInput = await readEvents(
      positionals,
      { onEvent: (event) => draft.add(event) },
      values["ignore-host"],
    );
    if (draft.isFull) {
      throw new InputError(
        `There are over ${plural(MAX_DRAFTED_EVENTS, "event name")}. Do they hold ids?`,
      );
    }
    const plan = draft.finish();
    if (!plan.counts.length)
      throw (
        badInput ?? new InputError(`There are no events to draft a plan from.${draft.leftOut.note}`)
      );

    writeOutput(output, plan.lines, force);
    warnOfConflicts(plan);
    printNotes([summaryOf(plan)]);
    if (badInput) throw badInput;
    return 0;
  },
};
