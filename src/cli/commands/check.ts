import { readArgs, type Command } from "../command.js";
import { readJsonItems } from "../files/readJsonItems.js";
import { labelOf } from "../files/readText.js";
import { InputError } from "../InputError.js";
import {
  INSPECTION_HELP,
  INSPECTION_OPTIONS,
  openInspection,
} from "../inspection/openInspection.js";
import { trackProgress } from "../progress.js";
import { formatReport } from "../report.js";
import { plural, print, printWarning } from "../terminal.js";

export const check: Command = {
  summary: "Report the issues in files of events",
  usage: `[--plan FILE]... [--private-key FILE] [--json] EVENTS...

  EVENTS              NDJSON or a JSON array of events; - is stdin
${INSPECTION_HELP}
  --json              Print the issues as JSON

Exits with 0 for no issues, 1 for issues, and 2 for bad input.`,

  async run(args) {
    const options = { ...INSPECTION_OPTIONS, json: { type: "boolean" } } as const;
    const { values, positionals } = readArgs({ args, options, allowPositionals: true });
    if (!positionals.length) throw new InputError("check needs a file of events, or - for stdin.");
    const inspection = await openInspection(values);
    let eventCount = 0;
    let badCount = 0;
    let firstProblem = "";

    for (const path of positionals) {
      const progress = trackProgress(path, labelOf(path));
      // One bad line, such as the last of a cut-off recording, does not hide the others' issues.
      const skip = (problem: string, line: number) => {
        if (!badCount++) firstProblem = `${labelOf(path)}:${line}: ${problem}`;
      };
      const onItem = (item: unknown, line: number) => {
        try {
          const event = inspection.read(item);
          if (!event) return;
          inspection.inspect(event);
          eventCount++;
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          skip(error.message, line);
        }
      };
      await readJsonItems(path, { onItem, onSyntaxError: skip, onBytes: progress.onBytes }).finally(
        progress.end,
      );
    }

    if (!eventCount && !badCount) printWarning("There are no events to check.");
    const { issues } = inspection;
    if (eventCount || !badCount) {
      print(
        values.json
          ? JSON.stringify(issues, null, 2).split("\n")
          : formatReport(issues, eventCount),
      );
    }
    if (badCount) throw new InputError(`${firstProblem} (${plural(badCount, "item")} skipped).`);
    return issues.length ? 1 : 0;
  },
};
