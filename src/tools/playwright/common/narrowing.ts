// Distinguishes a run of the whole suite from one of a part, in which a planned event need not come.
import { relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import type { FullConfig } from "@playwright/test";

const NARROWING_FLAGS =
  /^(g|G|grep(-invert)?|last-failed|only-changed|test-list(-invert)?|no-deps|ui(-host|-port)?)$/;
/** The flags of `playwright test` whose value would else be taken for a file. */
const VALUE_FLAGS =
  "add-reporter browser config global-timeout last-failed-file max-failures output project repeat-each reporter retries run-agents shard timeout trace tsconfig update-source-method workers";
const SHORT_FLAGS: Record<string, string> = { config: "c", workers: "j" };
/** The values of the flags that may also stand alone. */
const OPTIONAL_VALUE = /^(all|changed|missing|none|default|inspector|cli|\d+)$/;

/** What a command line says about its run. */
export interface CommandLine {
  /** What has surely narrowed the run. Shards do not count. */
  narrowing?: string;
  /** Whether nothing on it could have narrowed the run. */
  isPlain: boolean;
}

export function readCommandLine(config: FullConfig, argv: string[]): CommandLine {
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
  const mayBeNoFilter = (word: string) =>
    OPTIONAL_VALUE.test(word) ||
    config.projects.some(
      ({ name, testDir }) => name === word || !relative(resolve(word), testDir).startsWith(".."),
    );
  const causes = [
    flag && `${flag.length > 1 ? "--" : "-"}${flag}`,
    (command !== "test" || !!process.env.PWTEST_WATCH) && "an editor or watch mode",
    !filters.every(mayBeNoFilter) && "file",
    (String(config.grep) !== "/.*/" || !!config.grepInvert) && "the config's grep",
  ];
  const isPlain = !filters.length && !values.project && !argv.includes("--");
  return { narrowing: causes.find(Boolean) || undefined, isPlain };
}
