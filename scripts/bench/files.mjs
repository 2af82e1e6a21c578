// The commands that read files, each against what merely reading and parsing them costs.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { alternate, orderCompleted, verdict } from "./common.mjs";
import { BIN, plan, wireEvents } from "./cli.mjs";

const PARSE_LINES = `
  (async () => {
    let rest = "";
    for await (const chunk of require("fs").createReadStream(process.argv[1], "utf8")) {
      const lines = (rest + chunk).split("\\n");
      rest = lines.pop();
      for (const line of lines) JSON.parse(line);
    }
  })()`;
const PARSE_WHOLE = 'JSON.parse(require("fs").readFileSync(process.argv[1], "utf8"))';
const REPORT_MEMORY = "process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n));
let clock = Date.UTC(2026, 0);
const segmentCall = (n, id) => ({
  type: "track",
  event: "Order Completed",
  messageId: id,
  anonymousId: "5f0c1c5e-7a54-4c8e-9c0b-0e6f3b1d2a47",
  timestamp: new Date((clock += 137)).toISOString(),
  properties: { ...orderCompleted(n), order_id: id, ...(n % 30 === 0 && { total: "59.90" }) },
});

/** Each gives the lines of a thousand events, of which one in 30 breaks the plan. */
const FORMS = {
  recorded: () =>
    repeat(1000, (n) => ({
      ...wireEvents[n % 30],
      recordVersion: 3,
      source: "inspector",
      kind: "app",
    })),
  exported: (round) => repeat(1000, (n) => segmentCall(n, `${round}-${n}`)),
};

async function inFolder(use) {
  const cwd = mkdtempSync(join(tmpdir(), "avo-bench-"));
  writeFileSync(join(cwd, "plan.json"), JSON.stringify(plan));
  writeFileSync(join(cwd, "memory.cjs"), REPORT_MEMORY);

  function run(args) {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, ["-r", "./memory.cjs", ...args], {
      cwd,
      encoding: "utf8",
    });
    if (status !== (args.includes("check") ? 1 : 0)) throw new Error(stderr);
    return { seconds: (performance.now() - start) / 1000, mb: stderr.match(/\d+\s*$/)[0] / 1024 };
  }
  const time = (...commands) =>
    alternate(
      3,
      commands.map((args) => () => run(args).seconds),
    );
  await use({ path: join(cwd, "events"), run, time }).finally(() =>
    rmSync(cwd, { recursive: true }),
  );
}

function compare(name, seconds, base, baseName, most) {
  const figures = `${seconds.toFixed(1)} s, ${baseName} ${base.toFixed(1)} s: ${(seconds / base).toFixed(2)}×`;
  verdict(name, figures, `within ${most}×`, seconds / base <= most);
}

const CHECK = [BIN, "check", "--plan", "plan.json", "events"];
const PLAN_ONLY = [...CHECK, "--no-audit", "--no-personal-data"];
const DRAFT = [BIN, "draft", "events"];

export async function check() {
  for (const [form, makeThousand] of Object.entries(FORMS)) {
    await inFolder(async ({ path, run, time }) => {
      let round = 0;
      const grow = (thousands) =>
        repeat(thousands, () =>
          appendFileSync(
            path,
            makeThousand(round++)
              .map((item) => JSON.stringify(item) + "\n")
              .join(""),
          ),
        );
      grow(200);
      const [floor, checking, drafting, planOnly] = await time(
        ["-e", PARSE_LINES, "events"],
        CHECK,
        DRAFT,
        PLAN_ONLY,
      );
      compare(`check, 200,000 ${form} events`, checking, floor, "reading and parsing", 3);
      compare(`draft, 200,000 ${form} events`, drafting, floor, "reading and parsing", 3);
      compare(`check, ${form} events`, checking, planOnly, "with the plan alone", 1.5);

      const commands = Object.entries({ check: CHECK, draft: DRAFT });
      const small = commands.map(([, args]) => run(args).mb);
      grow(1800);
      commands.forEach(([name, args], index) => {
        const { mb } = run(args);
        const figures = `${small[index].toFixed(0)} MB, and ${mb.toFixed(0)} MB for 2,000,000`;
        verdict(
          `${name}, peak memory, ${form} events`,
          figures,
          "within 25%",
          mb < small[index] * 1.25,
        );
      });
    });
  }
}

/** Texts in which every place looks like the start of something personal. */
export const longValues = () =>
  inFolder(async ({ path, time }) => {
    const times = [];
    for (const length of [1e6, 1e7]) {
      const texts = ["a@", "a.b@c.", "eyJa.", "eyJ", "4111 ", "1", "%40"].map((part) =>
        part.repeat(length / part.length),
      );
      writeFileSync(path, JSON.stringify({ event: "Unplanned", properties: { texts } }));
      const [plain, scanning] = await time([...CHECK, "--no-personal-data"], CHECK);
      times.push(scanning - plain);
    }
    compare("Personal data, values ten times as long", times[1], times[0], "against", 15);
  });

export const har = () =>
  inFolder(async ({ path, run, time }) => {
    const headers = repeat(12, (n) => ({ name: `x-header-${n}`, value: "a".repeat(30) }));
    const entry = (url, sent, received) =>
      JSON.stringify({
        request: {
          method: sent ? "POST" : "GET",
          url,
          headers,
          postData: sent && { text: JSON.stringify(sent) },
        },
        response: { status: 200, headers, content: { text: received } },
      });
    // Responses that are JSON, and so full of escapes, and others that are base64.
    const api = entry(
      "https://shop.example/api/orders",
      undefined,
      JSON.stringify(repeat(100, orderCompleted)),
    );
    const image = entry("https://shop.example/mug.png", undefined, "iVBORw0K".repeat(5000));
    writeFileSync(path, `{"log":{"version":"1.2","entries":[${api}`);
    for (let n = 0; statSync(path).size < 500e6; n++) {
      appendFileSync(
        path,
        `,${api},${image},${entry("https://shop.example/v1/t", segmentCall(n, `${n}`), "{}")}`,
      );
    }
    appendFileSync(path, "]}}");

    const [floor, seconds] = await time(["-e", PARSE_WHOLE, "events"], CHECK);
    compare("check, a HAR of 500 MB", seconds, floor, "reading and parsing", 3);
    const { mb } = run(CHECK);
    verdict("check, peak memory on it", `${mb.toFixed(0)} MB`, "under 300 MB", mb < 300);
  });

/** Inputs that once took far more than their share. Each is timed at two sizes. */
export const growth = () =>
  inFolder(async ({ path, time }) => {
    const names = repeat(500, (n) => ({ title: `Planned Event Number ${n}` }));
    writeFileSync(join(path, "../plan.json"), JSON.stringify(names));
    const unplanned = (count) =>
      repeat(50_000, (n) => JSON.stringify({ event: `Unplanned Event No ${n % count}` })).join(
        "\n",
      );
    const spaces = (count) => `en=a&ep.b=${" ".repeat(count)}c`;

    for (const [name, small, large, most] of [
      ["1,100 unplanned names", unplanned(900), unplanned(1100), 1.5],
      ["a GA4 body of 200,000 spaces", spaces(20_000), spaces(200_000), 10],
    ]) {
      writeFileSync(`${path}-small`, small);
      writeFileSync(path, large);
      const [before, after] = await time([...CHECK.slice(0, -1), "events-small"], CHECK);
      compare(`check, ${name}`, after, before, "the smaller", most);
    }
  });
