// Holds each test to the events that it sent before, by Playwright's conventions for snapshots.
import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../../support/safely.js";
import { readTextFile } from "../files/readText.js";
import { changeFile } from "../files/replaceFile.js";
import type { Issue } from "../inspection/issues/IssueList.js";
import { printWarning } from "../report/terminal.js";
import { listSome, plural } from "../text.js";
import { Snapshot, type TestCounts } from "./Snapshot.js";
import { formatSnapshot, parseSnapshot, type TestName } from "./snapshotFormat.js";

const MAX_LISTED_CHANGES = 50;

/** What a run may write. By default it adds what is missing and fails, so that CI cannot pass on it. */
export type UpdateMode = "none" | "addAndFail" | "add" | "update";

export interface SnapshotOutcome {
  issues: Issue[];
  lines: string[];
  failure?: string;
  /** Whether the snapshot had any entry before this run. */
  hadEntries?: boolean;
}

export async function checkSnapshot(
  path: string,
  tests: TestCounts[],
  isGone: (test: TestName) => boolean,
  mode: UpdateMode,
): Promise<SnapshotOutcome> {
  const open = (text: string) => new Snapshot(parseSnapshot(text, path));
  const snapshot = open(existsSync(path) ? await readTextFile(path) : "");
  const hadEntries = snapshot.rows.length > 0;
  const missing = tests.filter((test) => !snapshot.has(test) && test.runs.some(({ size }) => size));
  const isUpdate = mode === "update";
  const compared = isUpdate ? [] : tests.filter((test) => snapshot.has(test));
  const issues = compared.flatMap((test) => snapshot.issuesOf(test));
  const gone = isUpdate ? [] : new Snapshot(snapshot.rows).prune(isGone);
  if (gone.length)
    printWarning(
      `${path} has ${plural(gone.length, "test")} whose events are no longer checked: ${gone[0]} Run with -u.`,
    );
  const lacks = `${path} had no entry for ${plural(missing.length, "test")}`;
  if (missing.length && mode === "none") {
    const labels = missing.map(({ label }) => label);
    return {
      issues,
      lines: [],
      failure: `${lacks}: ${listSome(labels)}. Run with -u.`,
      hadEntries,
    };
  }

  const apply = (target: Snapshot) => [
    ...(isUpdate ? tests : missing).flatMap((test) => target.update(test)),
    ...(isUpdate ? target.prune(isGone) : []),
  ];
  const changes = apply(snapshot);
  if (!changes.length) {
    const line = isUpdate
      ? `No change to ${path}.`
      : `Snapshot: ${plural(tests.length, "test")} compared.`;
    return { issues, lines: [line], hadEntries };
  }
  attempt(() => mkdirSync(dirname(path), { recursive: true }));
  // Another shard on this machine may have written to the file since it was read.
  await changeFile(path, (current) => {
    const latest = open(current);
    apply(latest);
    return formatSnapshot(latest.rows);
  });
  const lines = [
    // All of a new file is a change, and the file itself is the better list.
    ...changes.slice(0, hadEntries ? MAX_LISTED_CHANGES : 0),
    `Made ${plural(changes.length, "change")} to ${path}.`,
  ];
  const failure = `${lacks}, so this run wrote ${missing.length > 1 ? "them" : "it"}. Review the file, and commit it.`;
  return { issues, lines, failure: mode === "addAndFail" ? failure : undefined, hadEntries };
}
