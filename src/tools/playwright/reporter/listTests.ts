// Asks Playwright for all the suite's tests. Only that shows whether a run had every one of them.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { JSONReport, JSONReportSuite, TestCase } from "@playwright/test/reporter";
import { attempt } from "../../../support/safely.js";

const TIMEOUT_MS = 120_000;

interface Listed {
  /** The file's name and the line. A title may be generated, and so differ from one load to the next. */
  place: string;
  title: string;
  project: string;
}

const placeOf = ({ file, line }: { file: string; line: number }) =>
  `${file.replace(/.*[\\/]/, "")}:${line}`;

const testsIn = ({ specs, suites = [] }: JSONReportSuite, titles: string[]): Listed[] => [
  ...specs.flatMap((spec) =>
    spec.tests.map(({ projectName: project }) => ({
      place: placeOf(spec),
      title: [...titles, spec.title].join(),
      project,
    })),
  ),
  ...suites.flatMap((suite) => testsIn(suite, [...titles, suite.title])),
];

/** Gives nothing if they cannot be listed. The list ignores `test.only`, and has every project. */
function listTests(configFile: string): Listed[] | undefined {
  const folder = mkdtempSync(join(tmpdir(), "avo-inspector-"));
  const path = join(folder, "tests.json");
  const args = ["test", "--list", "--reporter=json", "--project=*", `--config=${configFile}`];
  const { status } = spawnSync(
    process.execPath,
    [require.resolve("@playwright/test/cli"), ...args],
    {
      env: { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: path },
      stdio: "ignore",
      timeout: TIMEOUT_MS,
    },
  );
  const report = attempt(() => JSON.parse(readFileSync(path, "utf8")) as JSONReport);
  rmSync(folder, { recursive: true });
  return status === 0
    ? report?.suites.flatMap((suite) => testsIn(suite, [suite.title]))
    : undefined;
}

/** For each place, the most tests that one project has there. Another browser brings no other events. */
function countByPlace(tests: Listed[]): Map<string, number> {
  const titles = new Map<string, Set<string>>();
  const counts = new Map<string, number>();
  for (const { place, title, project } of tests) {
    const key = `${project} ${place}`;
    const { size } = (titles.get(key) ?? titles.set(key, new Set()).get(key)!).add(title);
    counts.set(place, Math.max(size, counts.get(place) ?? 0));
  }
  return counts;
}

/** The place of a test that the run lacked, `null` if it lacked none, or `undefined` if that is not known. */
export function findAbsentTest(configFile: string, inRun: TestCase[]): string | null | undefined {
  const all = listTests(configFile);
  if (!all) return undefined;
  const projects = new Set(inRun.map((test) => test.titlePath()[1]));
  // A test that is skipped here may run in a project that was left out.
  const hasAllProjects = all.every(({ project }) => projects.has(project));
  const ran = countByPlace(
    inRun
      .filter((test) => hasAllProjects || test.outcome() !== "skipped")
      .map((test) => {
        const [, project, ...titles] = test.titlePath();
        return { place: placeOf(test.location), title: titles.join(), project };
      }),
  );
  const absent = Array.from(countByPlace(all)).find(
    ([place, count]) => (ran.get(place) ?? 0) < count,
  );
  return absent?.[0] ?? null;
}
