import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { BIN, expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const COMMANDS = ["dev", "check", "draft", "types", "generate-keys", "decrypt"];

test.each(COMMANDS)("the help has a sentence and an example for %s", (name) => {
  const example = `Example: npx avo-inspector ${name} `;
  expect(cli.run(["--help"]).stdout).toMatch(new RegExp(`  ${name}\\n +[A-Z].*\\.\\n +${example}`));
  expect(cli.run([name, "--help"]).stdout).toContain(example);
});

test.each([
  [["chek"], "check", 1],
  [["dve"], "dev", 1],
  [["help", "drat"], "draft", 1],
  [["--verison"], "--version", 1],
  [["check", "--plna", "plan.json"], "--plan", 2],
  [["check", "--personaldata"], "--personal-data", 2],
  [["dev", "--prot=1"], "--port", 2],
  [["check", "-plan", "plan.json"], "--plan", 2],
  [["check", "-audit"], "--audit", 2],
  [["check", "--personal"], "--personal-data", 2],
  [["generate"], "generate-keys", 1],
])("%j gets the suggestion %s", (args, meant, status) => {
  expectOneLineError(cli.run(args), `did you mean "${meant}"?`, status);
});

test("suggests nothing for a name that is like no other", () => {
  expectOneLineError(cli.run(["check", "--colour"]), 'Unknown option "--colour". See --help.');
});

test.each([["audit"], ["site.har"], ["--plan"]])(
  "%s in place of a command gets the list",
  (arg) => {
    expectOneLineError(cli.run([arg]), "must be one of: dev, check, diff,", 1);
  },
);

test.each([[["--plan"]], [["--plan", "--audit", "site.har"]]])("%j lacks a value", (args) => {
  expectOneLineError(cli.run(["check", ...args]), 'The option "--plan" needs a value.');
});

test("counts automatic events apart from the issues", () => {
  cli.write("site.har", har(entry(hit(""), "en=page_view\nen=buy&ep.id=undefined")));
  expect(cli.run(["check", "--audit", "site.har"]).stdout).toContain(
    "1 issue in 1 event. The audit also covered 1 automatic event.\n",
  );
});

describe("the report", () => {
  const name = "a name :: with ##[group] and \u001b[31m " + "名".repeat(30) + " " + "x".repeat(70);
  const args = ["check", "--plan", "plan.json", "events.ndjson"];
  beforeEach(() => {
    cli.write("plan.json", { title: "A", additionalProperties: false });
    cli.write("events.ndjson", ndjson([{ event: "A", properties: { [name]: 1 } }]));
  });

  /** Runs the CLI with a stdout that says it is a terminal of that width. */
  function onTerminal(columns, env, ...more) {
    cli.write("tty.cjs", `Object.assign(process.stdout, { isTTY: true, columns: ${columns} })`);
    return spawnSync(process.execPath, ["-r", "./tty.cjs", BIN, ...args, ...more], {
      cwd: cli.folder,
      env: { ...cli.env, TERM: "xterm", NO_COLOR: "", ...env },
      encoding: "utf8",
    }).stdout;
  }

  test.each([30, 44, 60, 80])("fits %i columns, and loses no text", (columns) => {
    const shown = stripVTControlCharacters(onTerminal(columns));
    const widths = shown.split("\n").map((row) => row.replaceAll("名", "xx").length);
    expect(Math.max(...widths)).toBeLessThanOrEqual(columns);
    expect(shown).not.toMatch(/^\s*::|##\[/m);
    const words = (text) => text.replaceAll("\\u003a", ":").replace(/\s/g, "");
    expect(words(shown)).toBe(words(cli.run(args).stdout));
  });

  test("has colour only on a terminal that allows it", () => {
    expect(onTerminal(80)).toContain("\u001b[31mUnexpectedProperty\u001b[0m");
    expect(onTerminal(80, { NO_COLOR: "1" }) + cli.run(args).stdout).not.toContain("\u001b");
  });

  test("stays JSON with --json", () => {
    expect(JSON.parse(onTerminal(30, {}, "--json"))).toMatchObject([{ propertyName: name }]);
  });
});
