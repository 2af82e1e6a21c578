import { InputError } from "../../InputError.js";
import { compareWithBaseline, formatBaseline } from "../../inspection/baseline.js";
import { missingEvents } from "../../inspection/Coverage.js";
import type { Inspection } from "../../inspection/Inspection.js";
import type { IssueName } from "../../inspection/IssueList.js";
import { readArgs, type Command } from "../command.js";
import { readBaseline } from "../../files/readBaseline.js";
import { EVENTS_HELP, readEvents } from "../../files/readEvents.js";
import { checkOutput, writeOutput } from "../../files/writeOutput.js";
import { INSPECTION_HELP, INSPECTION_OPTIONS, openInspection } from "../openInspection.js";
import { formatBaselineReport, formatReport, type Result } from "../../report/report.js";
import { appendStepSummary } from "../../report/stepSummary.js";
import { plural, print, printNotes, printWarning } from "../../report/terminal.js";

const OPTIONS = {
  ...INSPECTION_OPTIONS,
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

type Flags = ReturnType<typeof readFlags>;

function resultOf(inspection: Inspection, flags: Flags, listed: IssueName[] | undefined): Result {
  const { plan, eventCount } = inspection;
  const coverage = plan && inspection.coverage.of(plan);
  const issues = [...inspection.issues, ...(flags["require-all"] ? missingEvents(coverage!) : [])];
  if (!listed) return { issues, eventCount, coverage };

  // What this run did not look for may well still occur.
  const wasSought = ({ code }: IssueName) =>
    (code !== "MissingEvent" || flags["require-all"]) &&
    (code !== "PersonalData" || flags["personal-data"]);
  const baseline = compareWithBaseline(issues, listed.filter(wasSought));
  return { issues: baseline.fresh, eventCount, coverage, baseline };
}

/** What fails a run whatever its baseline says. */
function failureOf({ eventCount, issueList }: Inspection, flags: Flags): InputError | undefined {
  if (flags["require-all"] && !eventCount)
    return new InputError("There are no events to check.", 1);
  if (flags.baseline === undefined || !issueList.isFull) return undefined;
  return new InputError("There are too many issues for a baseline to tell the new ones.", 1);
}

function printResult(result: Result, isJson: boolean | undefined): void {
  if (!isJson) return print(formatReport(result));
  print(JSON.stringify(result.issues, null, 2).split("\n"));
  if (result.baseline) printNotes(formatBaselineReport(result.baseline));
}

export const check: Command = {
  summary: "Report the issues in files of events",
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
    const inspection = await openInspection(flags);

    const badInput = await readEvents(paths, (event) => inspection.inspect(event));
    const failure = badInput ?? failureOf(inspection, flags);
    const result = resultOf(inspection, flags, listed);
    if (!result.eventCount && !failure) printWarning("There are no events to check.");
    if (result.eventCount || !badInput) printResult(result, flags.json);
    appendStepSummary(result, failure?.message);
    if (failure) throw failure;
    if (!isUpdate) return result.issues.length ? 1 : 0;

    writeOutput(baselinePath, formatBaseline(result.issues), true);
    printNotes([`Wrote ${plural(result.issues.length, "issue")} to ${baselinePath}.`]);
    return 0;
  },
};
