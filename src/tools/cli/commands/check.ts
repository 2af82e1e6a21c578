import { EVENTS_HELP, readEvents } from "../../files/events/readEvents.js";
import { readBaseline } from "../../files/readBaseline.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { InputError } from "../../InputError.js";
import { Inspection } from "../../inspection/Inspection.js";
import { compareWithBaseline, formatBaseline } from "../../inspection/issues/baseline.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import {
  resultOf,
  TOO_MANY_FOR_BASELINE,
  wasSought,
  type Result,
} from "../../inspection/result.js";
import { formatInventory } from "../../report/inventoryReport.js";
import { formatBaselineReport, formatReport } from "../../report/report.js";
import { appendStepSummary } from "../../report/stepSummary.js";
import { print, printNotes } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { plural } from "../../text.js";
import { readArgs, type Command } from "./Command.js";
import { INSPECTION_HELP, INSPECTION_OPTIONS, readInspectionOptions } from "./inspectionFlags.js";

const OPTIONS = {
  ...INSPECTION_OPTIONS,
  "ignore-host": { type: "string", multiple: true },
  json: { type: "boolean" },
  "require-all": { type: "boolean" },
  baseline: { type: "string" },
  "update-baseline": { type: "boolean" },
} as const;

function readFlags(args: string[]) {
  const { values, positionals: paths } = readArgs({
    args,
    options: OPTIONS,
    allowPositionals: true,
  });
  if (!paths.length) throw new InputError("check needs a file of events, or - for stdin.");
  if (values["require-all"] && !values.plan)
    throw new InputError("--require-all needs --plan FILE.");
  if (values["update-baseline"] && !values.baseline)
    throw new InputError("--update-baseline needs --baseline FILE.");
  return { ...values, paths };
}

/** Issues count even in events that the plan does not apply to. */
const hasVerdict = (inspection: Inspection, { issues, eventCount, automaticCount }: Result) =>
  inspection.hasChecked || (issues.length > 0 && !!(eventCount || automaticCount));

/** The error that fails a run even if the baseline lists all its issues. */
function failureOf(
  inspection: Inspection,
  result: Result,
  flags: ReturnType<typeof readFlags>,
): InputError | undefined {
  const isEnough = flags["update-baseline"]
    ? inspection.hasChecked
    : hasVerdict(inspection, result);
  if (!isEnough) return new InputError(`There are no events to check.${inspection.inventory.note}`);
  return flags.baseline !== undefined && inspection.isFull ? TOO_MANY_FOR_BASELINE : undefined;
}

function printResult(result: Result, inspection: Inspection, isJson: boolean | undefined): void {
  function whereFound(issue: Issue): string[] {
    const [origin] = inspection.originsOf(issue);
    return origin ? [`${issue.count > 1 ? "first " : ""}${origin}`] : [];
  }
  if (!isJson) return print(formatReport(result, whereFound));
  print(JSON.stringify(result.issues, null, 2).split("\n"));
  if (result.baseline) printNotes(formatBaselineReport(result.baseline));
}

export const check: Command = {
  summary: "Reports the issues in a HAR, a recording or an export of events.",
  example: "--plan plan.json site.har",
  usage: `[--plan FILE]... [options] EVENTS...

${EVENTS_HELP}
${INSPECTION_HELP}
  --require-all       Report each planned event that never arrived
  --baseline FILE     The issues listed there do not fail the run
  --update-baseline   Write this run's issues to that file
  --json              Print the issues as JSON

Exits with 0 for no issues, 1 for issues, and 2 for bad input.`,

  async run(args) {
    const flags = readFlags(args);
    const { paths, plan = [], baseline: baselinePath, "update-baseline": isUpdate } = flags;
    if (isUpdate) checkOutput(baselinePath, [...paths, ...plan], true);
    const listed =
      baselinePath === undefined || isUpdate ? undefined : await readBaseline(baselinePath);
    const warnings = new Warnings(flags.strict);
    const inspection = new Inspection(await readInspectionOptions(flags, warnings));
    const badInput = await readEvents(paths, inspection, warnings, flags["ignore-host"]);
    const result = resultOf(inspection, listed);
    const failure = badInput ?? failureOf(inspection, result, flags) ?? warnings.failure;

    if (!flags.json) print(formatInventory(inspection.inventory));
    if (hasVerdict(inspection, result) || flags.json) printResult(result, inspection, flags.json);
    appendStepSummary(result, failure?.message);
    if (failure) throw failure;
    if (!isUpdate) return result.issues.length ? 1 : 0;

    const old = await readBaseline(baselinePath!).catch(() => []);
    const { gone } = compareWithBaseline(result.issues, old);
    const kept = gone.filter((entry) => !wasSought(entry, inspection));
    writeOutput(baselinePath, formatBaseline([...kept, ...result.issues]), true);
    printNotes([`Wrote ${plural(result.issues.length, "issue")} to ${baselinePath}.`]);
    return 0;
  },
};
