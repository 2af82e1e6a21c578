// Real Node processes, which end when their event loop is empty.
import { hang, useApi } from "../helpers/api";
import { run } from "../helpers/app";
import { root } from "../helpers/chromium";
import { never, numbered, sleep } from "../helpers/wait";

const api = useApi();

describe.each(["avo-inspector", "avo-inspector/lite"])("%s", (entry) => {
  function runScript(body, env = "prod", type = "module") {
    const load =
      type === "module"
        ? `import { AvoInspector } from "${entry}"`
        : `const { AvoInspector } = require("${entry}")`;
    const script = `${load};
      const create = () => new AvoInspector({ apiKey: "key", env: "${env}", version: "1", endpoint: "${api.url}" });
      const inspector = create();
      inspector.enableLogging(false);
      const track = (count) => { for (let n = 0; n < count; n++) inspector.trackSchemaFromEvent("e" + n, {}); };
      ${body}`;
    return run(process.execPath, [`--input-type=${type}`, "-e", script], { cwd: root });
  }
  const quiet = { status: 0, output: "" };

  test.each([
    [3, "prod", "module"],
    [3, "prod", "commonjs"],
    [250, "prod", "module"],
    [3, "staging", "module"],
  ])(
    "sends %i events when a script in %s ends without flush(), as %s",
    async (count, env, type) => {
      expect(await runScript(`track(${count})`, env, type)).toEqual(quiet);
      expect(api.names()).toEqual(numbered(count));
    },
  );

  test("stays for as long as a slow API accepts batches", async () => {
    api.answer = () => ({ wait: sleep(700) });
    expect(await runScript("track(500)")).toEqual(quiet);
    expect(api.names()).toEqual(numbered(500));
  });

  test("sends what the app tracks in its own beforeExit, and ends although it always does", async () => {
    expect(await runScript('process.on("beforeExit", () => track(1))')).toEqual(quiet);
    expect(api.names()).toEqual(["e0", "e0", "e0"]);
  });

  test("adds one listener for any number of instances", async () => {
    const body = `for (let n = 0; n < 20; n++) create().trackSchemaFromEvent("A", {});
      console.log(process.listenerCount("beforeExit"));`;
    expect(await runScript(body)).toEqual({ status: 0, output: "1\n" });
    expect(api.events).toHaveLength(20);
  });

  test("tries a failing API three times as it ends, and keeps its exit code", async () => {
    api.answer = () => ({ status: 503 });
    expect(await runScript("track(3); process.exitCode = 4")).toEqual({ status: 4, output: "" });
    expect(api.requests).toHaveLength(3);
  });

  test.each([
    ["waiting events", 3, "prod"],
    ["a batch under way", 40, "prod"],
    ["a request for a spec", 1, "staging"],
  ])("does not wait for an API that hangs, with %s", async (_, count, env) => {
    hang(api);
    api.spec = () => ({ wait: never });
    // With no time limit, only the release of its socket lets the process end.
    const body = `track(${count}); setTimeout(() => (AvoInspector.networkTimeout = 0), 200);
      if ("${env}" === "prod") AvoInspector.networkTimeout = 0;`;
    expect((await runScript(body, env)).status).toBe(0);
    expect(api.requests).toHaveLength(1);
  });

  test("sends the rest without waiting when an answer is overdue", async () => {
    api.answer = () => ({ wait: api.requests.length > 1 || never });
    expect(await runScript("track(450)")).toEqual(quiet);
    expect(api.names().sort()).toEqual(numbered(450).sort());
  });

  test("sends each event once when it was blocked beyond a request's time limit", async () => {
    api.answer = () => ({ wait: sleep(600) });
    const body = `track(30); await new Promise((resolve) => setTimeout(resolve, 300));
      await (await import("node:fs/promises")).stat(".");
      const now = performance.now.bind(performance);
      for (const end = now() + 2600; now() < end; );
      performance.now = () => now() + 10_000;
      track(1);`;
    expect(await runScript(body)).toEqual(quiet);
    expect(api.names()).toEqual([...numbered(30), "e0"]);
  });

  test("ends during an outage although it flushes in each beforeExit", async () => {
    api.answer = () => ({ status: 503 });
    expect(await runScript('track(1); process.on("beforeExit", () => inspector.flush())')).toEqual(
      quiet,
    );
  });

  test("stays alive while flush() waits for a slow answer", async () => {
    api.answer = () => ({ wait: sleep(3000) });
    const body = "AvoInspector.networkTimeout = 0; track(1); console.log(await inspector.flush())";
    expect(await runScript(body)).toEqual({ status: 0, output: "true\n" });
  });

  test("stays alive, and makes few requests, in a loop of flushes during an outage", async () => {
    api.answer = () => ({ status: api.requests.length > 3 ? 200 : 503 });
    const body = 'track(1); while (!(await inspector.flush())); console.log("done")';
    expect(await runScript(body)).toEqual({ status: 0, output: "done\n" });
    expect([api.names(), api.requests.length]).toEqual([["e0"], 4]);
  });
});
