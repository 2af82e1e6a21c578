// The report that GitHub Actions shows on a run's page.
import { appendFileSync } from "node:fs";
import { causeOf } from "../InputError.js";
import type { Result } from "../inspection/result.js";
import { escapeControls, plural } from "../text.js";
import { baselineLine, coverageLine, describeEntry, totalLine } from "./report.js";
import { printWarning } from "./terminal.js";

/** GitHub drops a summary of over 1 MiB. */
const MAX_LIST_LENGTH = 150_000;
/** What Markdown, HTML or GitHub's automatic links could interpret within a line. */
const MARKUP = /[\\`*[\]<>&|~$#!@]|:(?! )|(?<![a-z\d])_|_(?![a-z\d])|(?<=www)\./gi;

function asText(text: string): string {
  const escaped = escapeControls(text).replace(MARKUP, (char) => `&#${char.charCodeAt(0)};`);
  // GitHub links addresses and mentions after it has decoded entities, so escaping is not enough.
  return escaped.replace(/&#64;/g, "$&<wbr>");
}

function fitted(lines: string[]): string[] {
  let length = 0;
  const kept = lines.filter((line) => (length += line.length) < MAX_LIST_LENGTH);
  const rest = lines.length - kept.length;
  return rest ? [...kept, "", `The log has ${plural(rest, "more line")}.`] : kept;
}

function formatMarkdown(result: Result, failure: string | undefined): string {
  const { issues, baseline, coverage } = result;
  const rows = issues.map(
    ({ eventName, code, message, count }) =>
      `| ${asText(eventName)} | ${code} | ${asText(message)} | ${count} |`,
  );
  const blocks = [
    ["### Analytics check"],
    failure ? [`**Failed:** ${asText(failure)}`] : [],
    [totalLine(result)],
    rows.length
      ? ["| Event | Issue | Detail | Count |", "| --- | --- | --- | --: |", ...fitted(rows)]
      : [],
    baseline ? [baselineLine(baseline)] : [],
    fitted(baseline?.gone.map((entry) => `- Gone from ${asText(describeEntry(entry))}`) ?? []),
    coverage ? [asText(coverageLine(coverage))] : [],
  ];
  return blocks
    .filter((lines) => lines.length)
    .map((lines) => `\n${lines.join("\n")}\n`)
    .join("");
}

/** `failure` is whatever fails the run beside its issues. */
export function appendStepSummary(result: Result, failure?: string): void {
  const path = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (path) appendFileSync(path, formatMarkdown(result, failure));
  } catch (error) {
    printWarning(`Cannot write to GITHUB_STEP_SUMMARY: ${causeOf(error)}.`);
  }
}
