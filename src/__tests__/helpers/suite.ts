import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { launchOptions } from "../../../scripts/lib/chromium.cjs";
import { startLibraryShop } from "../../../scripts/lib/libraryShop.cjs";
import { run, tool, useApp } from "./app";

export const IMPORT = 'import { test, expect } from "avo-inspector/playwright/test";\n';

/** A spec file with one test for each title. */
export const specOf = (tests) =>
  IMPORT +
  Object.entries(tests)
    .map(([title, body]) => `test("${title}", async ({ page, context, traffic }) => { ${body} });`)
    .join("\n");

export const ends = (status, pattern) => ({ status, output: expect.stringMatching(pattern) });

/** Matches any error of a test but that of its analytics' issues. */
export const OWN_ERROR = /^ +\w*Error: (?!The test's analytics have)|timeout of/m;

/** The titles in Playwright's closing list of failed tests. */
export const failedIn = ({ output }) =>
  (/\d+ failed\n((?: +\S.*›.*\n)*)/.exec(output)?.[1].match(/(?<=› )\w+/g) ?? []).sort();

/** A Playwright project with the packed package, against the shop that has the real libraries. */
export function useSuite() {
  const app = useApp();
  const suite = {
    app,
    read: (name) => readFileSync(join(app.folder, "e2e", name), "utf8"),
    has: (name) => existsSync(join(app.folder, "e2e", name)),
    write: (name, text) =>
      app.write(join("e2e", name), typeof text === "string" ? text : JSON.stringify(text)),
    recorded: () =>
      suite
        .read("run.ndjson")
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line)),

    /** How often each of the app's events was recorded. A "!" marks those without consent. */
    counts() {
      const counts = {};
      for (const { eventName, envelope, kind = "app" } of suite.recorded()) {
        const key = eventName + (envelope.withoutConsent ? "!" : "");
        if (kind === "app") counts[key] = (counts[key] ?? 0) + 1;
      }
      return counts;
    },

    configure(options, { use, ...rest } = {}) {
      const config = {
        workers: 2,
        // Other suites share the cores.
        timeout: 90_000,
        fullyParallel: true,
        reporter: [["list"], ["avo-inspector/playwright/reporter", options]],
        use: { baseURL: suite.shop.url, launchOptions: launchOptions(), ...use },
        ...rest,
      };
      suite.write("playwright.config.ts", `export default ${JSON.stringify(config)};`);
    },

    /** The fixture alone, with no reporter of ours. */
    configureFixture(analytics, config) {
      suite.configure({}, { reporter: [["list"]], use: { analytics }, ...config });
    },

    /** The path of a test's snapshot, by the start of its title. */
    snapshotOf(title, spec = "shop.spec.ts") {
      const names = readdirSync(join(app.folder, "e2e", `${spec}-snapshots`));
      return join(
        `${spec}-snapshots`,
        names.find((name) => name.startsWith(`${title}-`)),
      );
    },
    linesOf: (...args) =>
      suite
        .read(suite.snapshotOf(...args))
        .split("\n")
        .slice(1, -1),

    /** From another folder than the config's. */
    playwright(command, ...args) {
      // Playwright refuses to run inside Jest.
      const env = {
        ...process.env,
        JEST_WORKER_ID: undefined,
        FORCE_COLOR: "0",
        GITHUB_STEP_SUMMARY: "",
        ...suite.env,
      };
      const all = [command, "-c", "e2e/playwright.config.ts", ...args];
      return run(tool("playwright"), all, { cwd: app.folder, env, timeout: 240_000 });
    },
    run: (...args) => suite.playwright("test", ...args),
  };

  beforeAll(async () => void (suite.shop = await startLibraryShop()));
  afterAll(() => suite.shop.close());
  beforeEach(() => {
    suite.shop.mistake = "";
    suite.shop.apiRequests = [];
    suite.env = {};
    rmSync(join(app.folder, "e2e"), { recursive: true, force: true });
    mkdirSync(join(app.folder, "e2e"));
  });
  return suite;
}
