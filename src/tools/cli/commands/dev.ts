import { openRecorder } from "../../files/events/recorder.js";
import { signatureOf } from "../../files/plans/findPlanFiles.js";
import { referencedFiles } from "../../files/plans/readPlanFiles.js";
import { causeOf, InputError } from "../../InputError.js";
import { print, printError, printWarning } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { LocalInspector } from "../../server/LocalInspector.js";
import { readOrigin } from "../../server/origins.js";
import { startServer } from "../../server/server.js";
import { plural } from "../../text.js";
import { readArgs, type Command } from "./Command.js";
import {
  INSPECTION_HELP,
  INSPECTION_OPTIONS,
  openPlan,
  readInspectionOptions,
} from "./inspectionFlags.js";

/** Polled, because editors replace a file when they save it, which ends an `fs.watch`. */
const WATCH_MS = 200;
/** Looking at a large folder takes at most this share of the time. */
const WATCH_SHARE = 0.05;

function watchPlan(given: string[], signature: string, inspector: LocalInspector): void {
  const signatureOfReferences = () =>
    signatureOf(referencedFiles.get(inspector.inspection.plan!) ?? []);
  let ofReferences = signatureOfReferences();
  async function reload(): Promise<void> {
    try {
      const warnings: string[] = [];
      const plan = (await openPlan(given, printWarning, warnings))!;
      inspector.setPlan(plan, warnings);
      print([`Plan reloaded: ${plural(plan.events.size, "event")}.`]);
    } catch (error) {
      const reason = causeOf(error).replace(/\.$/, "");
      inspector.setPlanError(reason);
      printError(`${reason}. The last good plan stays in force.`);
    }
  }
  async function look(): Promise<void> {
    const [before, start] = [signature + ofReferences, performance.now()];
    [signature, ofReferences] = [signatureOf(given), signatureOfReferences()];
    const pause = Math.max(WATCH_MS, (performance.now() - start) / WATCH_SHARE);
    if (signature + ofReferences !== before) {
      await reload();
      ofReferences = signatureOfReferences();
    }
    setTimeout(look, pause).unref();
  }
  setTimeout(look, WATCH_MS).unref();
}

export const dev: Command = {
  summary: "Runs a local Inspector, which shows your app's events live in a browser.",
  example: "--plan plan.json",
  usage: `[--port 4747] [--host 127.0.0.1] [--plan FILE]... [options]

  --port PORT         0 picks a free one
  --host HOST         Any other than loopback lets the network read the events
  --allow-origin URL  Let a site that is not on localhost read the plan's rules. May be repeated.
${INSPECTION_HELP}
  --record FILE       Append each event to this file, for check`,

  async run(args) {
    const text = { type: "string" } as const;
    const { values } = readArgs({
      args,
      options: {
        ...INSPECTION_OPTIONS,
        port: text,
        host: text,
        record: text,
        "allow-origin": { ...text, multiple: true },
      },
    });
    const { port = "4747", host = "127.0.0.1", record } = values;
    if (!/^\d+$/.test(port) || Number(port) > 65535) {
      throw new InputError(`--port must be a number from 0 to 65535, not "${port}".`);
    }
    // Node would listen on every address.
    if (!host.trim()) throw new InputError("--host must not be empty.");

    // Taken first, so that no change made meanwhile is missed.
    const signature = signatureOf(values.plan ?? []);
    const origins = (values["allow-origin"] ?? []).map(readOrigin);
    const planWarnings: string[] = [];
    const options = await readInspectionOptions(values, new Warnings(), planWarnings);
    const inspector = new LocalInspector(
      options,
      print,
      record === undefined ? undefined : openRecorder(record),
    );
    inspector.planWarnings = planWarnings;
    if (values.plan) watchPlan(values.plan, signature, inspector);
    const url = await startServer(inspector, host, Number(port), origins);
    print([
      `Local Inspector at ${url}`,
      "Open it in a browser, and point the SDK, or an analytics library, at it. Ctrl+C stops it.",
      options.plan
        ? `Plan: ${plural(options.plan.events.size, "event")}.`
        : "No plan: add --plan FILE to validate events.",
    ]);
    return 0;
  },
};
