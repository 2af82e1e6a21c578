import { watchFile } from "node:fs";
import { readArgs, type Command } from "../command.js";
import { readPlanFiles } from "../files/readPlanFiles.js";
import { causeOf, InputError } from "../InputError.js";
import {
  INSPECTION_HELP,
  INSPECTION_OPTIONS,
  openInspection,
} from "../inspection/openInspection.js";
import { LocalInspector } from "../server/LocalInspector.js";
import { openRecorder } from "../server/recorder.js";
import { startServer } from "../server/server.js";
import { plural, print, printError } from "../terminal.js";

/** Polled, because editors replace a file when they save it, which ends an `fs.watch`. */
const WATCH_MS = 200;

function watchPlan(paths: string[], inspector: LocalInspector): void {
  let reloading = Promise.resolve();
  async function reload(): Promise<void> {
    try {
      const plan = (await readPlanFiles(paths))!;
      inspector.setPlan(plan);
      print([`Plan reloaded: ${plural(plan.events.size, "event")}.`]);
    } catch (error) {
      const problem = causeOf(error).replace(/\.$/, "");
      inspector.setPlanError(problem);
      printError(`${problem}. The last good plan stays in force.`);
    }
  }
  for (const path of paths) {
    watchFile(
      path,
      { interval: WATCH_MS, persistent: false },
      () => (reloading = reloading.then(reload)),
    );
  }
}

export const dev: Command = {
  summary: "Run the local Inspector, and show events live",
  usage: `[--port 4747] [--host 127.0.0.1] [--plan FILE]... [--private-key FILE] [--record FILE]

  --port PORT         0 picks a free one
  --host HOST         Any other than loopback lets the network read the events
${INSPECTION_HELP}
  --record FILE       Append each event to this file, for check`,

  async run(args) {
    const text = { type: "string" } as const;
    const { values } = readArgs({
      args,
      options: { ...INSPECTION_OPTIONS, port: text, host: text, record: text },
    });
    const { port = "4747", host = "127.0.0.1", record } = values;
    if (!/^\d+$/.test(port) || Number(port) > 65535) {
      throw new InputError(`--port must be a number from 0 to 65535, not "${port}".`);
    }
    // Node would listen on every address.
    if (!host.trim()) throw new InputError("--host must not be empty.");

    const inspection = await openInspection(values);
    const inspector = new LocalInspector(
      inspection,
      print,
      record === undefined ? undefined : openRecorder(record),
    );
    watchPlan(values.plan ?? [], inspector);
    const { url } = await startServer(inspector, host, Number(port));
    print([
      `Local Inspector at ${url}`,
      "Open it in a browser, and give it to the SDK as its endpoint. Ctrl+C stops it.",
      inspection.plan
        ? `Plan: ${plural(inspection.plan.events.size, "event")}.`
        : "No plan: add --plan FILE to validate events.",
    ]);
    return 0;
  },
};
