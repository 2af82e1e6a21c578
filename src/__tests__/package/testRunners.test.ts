// A user's own tests, in the real runners, on the installed tarball.
import { listenOnLoopback } from "../helpers/api";
import { tool, useApp } from "../helpers/app";
import { orderPlan } from "../helpers/plans";

const app = useApp();
const options = JSON.stringify({ apiKey: "key", env: "staging", version: "1", endpoint: null });

const RUNNERS = {
  Jest: {
    file: "user.test.js",
    head: 'const { AvoInspector } = require("avo-inspector"); const clock = jest;',
    run: () => app.run(tool("jest"), "--runInBand", "user.test.js"),
  },
  Vitest: {
    file: "user.spec.mjs",
    head: 'import { AvoInspector } from "avo-inspector"; const clock = vi;',
    run: () => app.run(tool("vitest"), "run", "--globals", "user.spec.mjs"),
  },
};

function runIn(name, body) {
  const { file, head, run } = RUNNERS[name];
  app.write(file, `${head} const options = ${options}; ${body}`);
  return run();
}

test.each(Object.keys(RUNNERS))(
  "%s gets the violation under fake timers, and no warning",
  async (name) => {
    const { status, output } = await runIn(
      name,
      `test.each(["runAllTimersAsync", "runAllTimers"])("%s", async (method) => {
      clock.useFakeTimers();
      const codes = [];
      const onViolation = (report) => codes.push(report.violations[0].code);
      const inspector = new AvoInspector({ ...options, trackingPlan: ${JSON.stringify(orderPlan)}, onViolation });
      inspector.trackSchemaFromEvent("Refund", { id: 1 });
      await clock[method]();
      await inspector.flush();
      expect(codes).toEqual(["TypeMismatch"]);
    });`,
    );
    expect(output).toContain("2 passed");
    expect(output).not.toContain("[Avo Inspector]");
    expect(status).toBe(0);
  },
);

test.each(Object.keys(RUNNERS))(
  "%s fails with the cause where the plan cannot be read",
  async (name) => {
    const { status, output } = await runIn(
      name,
      `test("A", () => new AvoInspector({ ...options, trackingPlan: {} }).trackSchemaFromEvent("A"));`,
    );
    expect(output).toMatch(/cannot be read[^]*not a tracking plan/);
    expect(status).toBe(1);
  },
);

test("Jest passes when a spec request fails after its tests are done", async () => {
  const slow = await listenOnLoopback((_, response) =>
    setTimeout(() => response.writeHead(400).end(), 700),
  );
  const { status, output } = await runIn(
    "Jest",
    `test("A", () => {
      new AvoInspector({ ...options, env: "dev", endpoint: "${slow.url}" }).trackSchemaFromEvent("A");
    });`,
  ).finally(slow.close);
  expect(output).toMatch(/No spec for "A".*endpoint: null/);
  expect(output).not.toContain("Cannot log");
  expect(status).toBe(0);
});
