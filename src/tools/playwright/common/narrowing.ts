// Distinguishes a run of the whole suite from one of a part, in which a planned event need not come.
import { relative, resolve } from "node:path";
import { inspect, parseArgs } from "node:util";
import type { FullConfig, FullProject } from "@playwright/test";
import type { Suite } from "@playwright/test/reporter";

const NARROWING_FLAGS =
  /^(g|G|grep(-invert)?|last-failed|only-changed|test-list(-invert)?|no-deps|ui(-host|-port)?)$/;
/** The flags of `playwright test` whose value would else be taken for a file. */
const VALUE_FLAGS =
  "add-reporter browser config global-timeout last-failed-file max-failures output project repeat-each reporter retries run-agents shard timeout trace tsconfig update-source-method workers";
const SHORT_FLAGS: Record<string, string> = { config: "c", workers: "j" };
/** The values of the flags that may also stand alone. */
const OPTIONAL_VALUE = /^(all|changed|missing|none|default|inspector|cli|\d+)$/;

const selectionOf = ({ testDir, testMatch, testIgnore, grep, grepInvert }: FullProject) =>
  inspect([testDir, testMatch, testIgnore, grep, grepInvert]);

/** What narrowed the run, if the command line or the config did. Shards do not count. */
export function narrowingOf(config: FullConfig, argv: string[]): string | undefined {
  const options = Object.fromEntries(
    VALUE_FLAGS.split(" ").map((name) => [
      name,
      { type: "string" as const, ...(name in SHORT_FLAGS && { short: SHORT_FLAGS[name] }) },
    ]),
  );
  const args = argv.slice(2, argv.includes("--") ? argv.indexOf("--") : undefined);
  const { values, positionals } = parseArgs({
    args,
    options,
    strict: false,
    allowPositionals: true,
  });
  const [command = "test", ...filters] = positionals;
  const flag = Object.keys(values).find((name) => NARROWING_FLAGS.test(name));
  if (flag) return `${flag.length > 1 ? "--" : "-"}${flag}`;
  if (command !== "test" || process.env.PWTEST_WATCH) return "an editor or watch mode";

  const { projects, filteredProjects = values.project ? [] : projects } = config;
  const isNoFilter = (word: string) =>
    OPTIONAL_VALUE.test(word) ||
    (!!values.project && projects.some(({ name }) => name === word)) ||
    projects.every(({ testDir }) => !relative(resolve(word), testDir).startsWith(".."));
  if (!filters.every(isNoFilter)) return "file";
  if (String(config.grep) !== "/.*/" || config.grepInvert) return "the config's grep";

  // The same tests in another browser would bring no other events.
  const chosen = new Set(filteredProjects.map(selectionOf));
  const needed = projects.flatMap(({ dependencies, teardown }) => [...dependencies, teardown]);
  const isCovered = (project: FullProject) =>
    chosen.has(selectionOf(project)) || needed.includes(project.name);
  return !values.project || projects.every(isCovered) ? undefined : "--project";
}

/** Playwright has no public word for it. */
export const hasOnly = ({ suites, tests }: Suite): boolean =>
  [...suites, ...tests].some((entry) => (entry as { _only?: boolean })._only) ||
  suites.some(hasOnly);
