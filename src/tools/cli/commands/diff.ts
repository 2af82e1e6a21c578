import { compareReleases } from "../../diff/compareReleases.js";
import { formatDiff, visitorCountOf } from "../../diff/formatDiff.js";
import { Release } from "../../diff/Release.js";
import { Releases } from "../../diff/Releases.js";
import { readEvents } from "../../files/events/readEvents.js";
import { InputError } from "../../InputError.js";
import { print, printNotes } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { listSome, plural } from "../../text.js";
import { readArgs, type Command } from "./Command.js";

const text = { type: "string" } as const;
const flag = { type: "boolean" } as const;
const OPTIONS = { from: text, to: text, app: text, json: flag, strict: flag } as const;

export const diff: Command = {
  summary: "Shows what a release changed in an app's events. It needs no plan.",
  example: "events.ndjson",
  usage: `EVENTS... [--from VERSION] [--to VERSION] [options]

  EVENTS              Recordings or exports whose events have an app version. - is stdin.
  --from VERSION      The default is the version before the other
  --to VERSION        The default is the newest version
  --app NAME          Compare only the events with this appName
  --json              Print the result as JSON
  --strict            Also fail if something could not be judged, or was skipped`,

  async run(args) {
    const { values, positionals } = readArgs({ args, options: OPTIONS, allowPositionals: true });
    if (!positionals.length) throw new InputError("diff needs a file of events, or - for stdin.");
    const [warnings, releases] = [new Warnings(values.strict), new Releases(values.app)];
    const badInput = await readEvents(positionals, releases, warnings);
    let pair: [Release, Release];
    try {
      pair = releases.choose(values.from, values.to);
    } catch (error) {
      throw badInput ?? error;
    }
    const { unversioned, places } = releases;
    if (unversioned)
      warnings.skip(`Skipped ${plural(unversioned, "event")} without an app version.`);
    if (places.isFull) warnings.skip("There are too many names; further ones are not compared.");

    const others = releases.versions.filter(
      (each) => !pair.some(({ version }) => version === each),
    );
    if (others.length && (values.from === undefined || values.to === undefined))
      printNotes([`Not compared: ${listSome(others)}. Choose versions with --from and --to.`]);

    const comparison = compareReleases([...places.events.values()], ...pair);
    const [from, to] = pair.map((each) => ({
      version: each.version,
      visitors: visitorCountOf(each),
      events: each.eventCount,
    }));
    print(
      values.json
        ? JSON.stringify({ from, to, ...comparison }, null, 2).split("\n")
        : formatDiff(comparison, pair),
    );

    const failure = badInput ?? warnings.failure;
    if (failure) throw failure;
    if (comparison.changes.some(({ change }) => change !== "appeared")) return 1;
    if (values.strict && (comparison.undecided.length || comparison.hasTooFewVisitors))
      throw new InputError(
        "A strict run must judge everything, and there were too few visitors for that.",
      );
    return 0;
  },
};
