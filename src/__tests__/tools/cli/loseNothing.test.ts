import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { BIN, expectOneLineError, ndjson, useCli } from "../../helpers/cli";

const cli = useCli();
const testOnLinux = existsSync("/dev/full") ? test : test.skip;
const shell = (before, rest) =>
  spawnSync("sh", ["-c", `${before} "${process.execPath}" "${BIN}" ${rest}`], {
    cwd: cli.folder,
    env: cli.env,
    encoding: "utf8",
  });
const eventsNamed = (count) =>
  ndjson(Array.from({ length: count }, (_, n) => ({ event: `event ${n}`, properties: { n } })));

/** Starts `draft --update`, and resolves once it has read the plan and is reading its events. */
async function startUpdate(event) {
  const child = spawn(process.execPath, [BIN, "draft", "--update", "plan.json", "-"], {
    cwd: cli.folder,
    env: cli.env,
  });
  // This is more than a pipe holds, so the write ends only if the command reads it.
  const text = ndjson(Array(1000).fill({ event, properties: { text: "x".repeat(1000) } }));
  await new Promise((resolve) => child.stdin.write(text, resolve));
  return child;
}

testOnLinux.each([
  "check --plan plan.json --baseline old --update-baseline events",
  "draft events -o old --force",
])("a write that fails halfway leaves the old file: %s", (command) => {
  cli.write("plan.json", { title: "other" });
  cli.write("events", eventsNamed(100));
  cli.write("old", "[]");
  // The limit on a file's size stands for a full disk.
  expectOneLineError(shell("trap '' XFSZ; ulimit -f 1;", command), /Cannot write old/);
  expect(readFileSync(cli.path("old"), "utf8")).toBe("[]");
  expect(readdirSync(cli.folder).filter((name) => name.startsWith("old"))).toEqual(["old"]);
});

test("the second of two updates at once notices the first", async () => {
  cli.write("plan.json", [{ title: "old" }]);
  const children = [await startUpdate("first"), await startUpdate("second")];
  const exits = children.map((child) => (child.stdin.end(), once(child, "exit")));
  const codes = (await Promise.all(exits)).map(([code]) => code);
  expect([...codes].sort()).toEqual([0, 2]);
  const titles = JSON.parse(readFileSync(cli.path("plan.json"))).map(({ title }) => title);
  expect(titles).toEqual(["old", codes[0] ? "second" : "first"]);
});

test("an interrupted update leaves nothing in the temporary folder", async () => {
  cli.write("plan.json", [{ title: "old" }]);
  mkdirSync((cli.env.TMPDIR = cli.path("temporary")));
  const child = await startUpdate("first");
  child.kill("SIGINT");
  await once(child, "exit");
  expect(readdirSync(cli.env.TMPDIR)).toEqual([]);
});

testOnLinux("output that cannot be written is an error, and not an issue", () => {
  cli.write("events", eventsNamed(1));
  expectOneLineError(shell("", "check events > /dev/full"), /Cannot write the output/);
});

test("dev refuses a request with too many events, and goes on", async () => {
  const server = await cli.dev();
  const bodies = {
    "/g/collect?v=2&tid=G-1": "en=a\n".repeat(1_900_000),
    "/import": '{"event":"a","properties":{"token":"t"}}\n'.repeat(20_001),
    "/v1/b": JSON.stringify({ batch: Array(20_001).fill({ type: "track", event: "a" }) }),
  };
  for (const [path, body] of Object.entries(bodies)) {
    const response = await server.post(gzipSync(body), path);
    expect([response.status, await response.text()]).toEqual([
      413,
      expect.stringContaining("20,000"),
    ]);
  }
  expect(await server.get("/api/events")).toEqual([]);
});

test("dev refuses one event with millions of values", async () => {
  const server = await cli.dev();
  const list = JSON.stringify({
    batch: [{ type: "track", event: "a", properties: { list: Array(2e6).fill({}) } }],
  });
  const parameters = `en=a${Array.from({ length: 300_000 }, (_, n) => `&ep.p${n}=1`).join("")}`;
  for (const [body, path] of [
    [list, "/v1/batch"],
    [parameters, "/g/collect?v=2&tid=G-1&cid=1"],
  ])
    expect((await server.post(gzipSync(body), path)).status).toBe(413);
  expect(await server.get("/api/events")).toEqual([]);
});

test.each([
  '{"event":"',
  '{"event":"a"}\n{"event":"',
  '["',
  '{"log":{"entries":[{"request":{"url":"',
])("check refuses an endless line after %s, within a small heap", (start) => {
  const block = gzipSync("x".repeat(10_000_000));
  cli.write("huge.gz", Buffer.concat([gzipSync(start), ...Array(120).fill(block)]));
  cli.env.NODE_OPTIONS = "--max-old-space-size=512";
  expectOneLineError(cli.run(["check", "huge.gz"]), /longer than 100 MB/);
});

test("a line that a full disk cut short does not corrupt the next recorded event", async () => {
  const server = await cli.dev("--record", "run.ndjson");
  cli.write("run.ndjson", '{"recordVersion":3,"eventName":"cu');
  await server.post([{ eventName: "next", eventProperties: [] }]);
  const lines = readFileSync(cli.path("run.ndjson"), "utf8").split("\n");
  expect(JSON.parse(lines[1]).eventName).toBe("next");
});

test("a write removes the temporary file that a killed process left", () => {
  const { pid } = cli.run(["--version"]);
  const [left, inUse] = [pid, process.pid].map((each) => cli.write(`plan.json.${each}.tmp`, "["));
  cli.run(["draft", "-o", "plan.json", "-"], ndjson([{ event: "A" }]));
  expect([left, inUse, "plan.json"].map((name) => existsSync(cli.path(name)))).toEqual([
    false,
    true,
    true,
  ]);
});
