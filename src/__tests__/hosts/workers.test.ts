// Cloudflare's own runtime, where a request's timers and fetches end with it.
import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { useApi } from "../helpers/api";
import { root } from "../helpers/chromium";
import { hosted, orderPlan } from "../helpers/plans";
import { eventually, numbered, sleep } from "../helpers/wait";

const api = useApi();
let worker;
afterEach(() => worker.dispose());

/** A Worker with one instance at module scope. `handler` is the body of its `fetch`. */
function start(entry, options, handler) {
  const all = { apiKey: "key", env: "prod", version: "1", endpoint: api.url, ...options };
  const contents = `import { AvoInspector } from "${entry}";
    const codes = [];
    const onViolation = (report) => codes.push(report.violations[0].code);
    const inspector = new AvoInspector({ ...${JSON.stringify(all)}, onViolation });
    export default {
      async fetch(request, _, context) {
        const names = new URL(request.url).pathname.slice(1).split(",");
        const track = () => names.map((name) => inspector.trackSchemaFromEvent(name, {}));
        ${handler}
      },
    };`;
  const stdin = { contents, resolveDir: root };
  const [{ text }] = buildSync({ stdin, bundle: true, write: false, format: "esm" }).outputFiles;
  // Without `cf: false`, Miniflare downloads sample data.
  worker = new Miniflare({
    modules: true,
    script: text,
    compatibilityDate: "2025-01-01",
    cf: false,
  });
}

const call = async (path) => {
  const response = await worker.dispatchFetch(`http://localhost/${path}`);
  return response.text();
};
const TRACK_AND_FLUSH = `track();
  return new Response(request.url.endsWith("?skip") ? "skipped" : await inspector.flush());`;

describe.each(["avo-inspector", "avo-inspector/lite"])("%s", (entry) => {
  beforeEach(() => void (api.answer = () => ({ wait: sleep(100) })));

  test("answers true to concurrent requests that each flush, and sends each event once", async () => {
    start(entry, {}, TRACK_AND_FLUSH);
    for (const prefix of "ab") {
      expect(await Promise.all(numbered(6, prefix).map(call))).toEqual(Array(6).fill("true"));
    }
    expect(api.names().sort()).toEqual([...numbered(6, "a"), ...numbered(6, "b")]);
  });

  test("does the same in waitUntil", async () => {
    const handler = `if (!names[0]) return Response.json(codes);
      track();
      context.waitUntil(inspector.flush().then((result) => codes.push(result)));
      return new Response("");`;
    start(entry, {}, handler);
    await Promise.all(numbered(4).map(call));
    await eventually(async () => expect(await call("")).toBe("[true,true,true,true]"));
    expect(api.names().sort()).toEqual(numbered(4));
  });

  test("recovers a full batch whose request ended without a flush", async () => {
    start(entry, {}, TRACK_AND_FLUSH);
    await call(`${numbered(30)}?skip`);
    // The dead request is given up only after its time limit.
    await sleep(10_500);
    expect(await call("next")).toBe("true");
    expect(new Set(api.names())).toEqual(new Set([...numbered(30), "next"]));
  });
});

describe("a staging instance", () => {
  test("validates against a plan", async () => {
    const handler = "await Promise.all(track()); return Response.json(codes);";
    start("avo-inspector", { env: "staging", trackingPlan: orderPlan, endpoint: null }, handler);
    expect(await call("Order")).toBe('["RequiredMissing"]');
  });

  test("gets over a spec request that ended with its context", async () => {
    api.spec = () => ({ ...hosted([]), wait: sleep(100) });
    start("avo-inspector", { env: "staging" }, TRACK_AND_FLUSH);
    await call("A?skip");
    expect(await Promise.all(["A", "A"].map(call))).toEqual(["true", "true"]);
    expect(api.events.map((event) => event.validatedBranchId)).toEqual([undefined, "main", "main"]);
  });
});
