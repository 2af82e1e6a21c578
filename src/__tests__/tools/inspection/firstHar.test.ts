import { useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const found = (entries, ...flags) => checkWith(cli, undefined, har(...entries), ...flags).found;
const page = (url) => `dl=${encodeURIComponent(`https://shop.example${url}`)}`;
const START = Date.parse("2026-03-01T10:00:00.120Z");
const track = (properties, ms = 0, more = {}) => ({
  type: "track",
  event: "buy",
  anonymousId: "a",
  timestamp: new Date(START + ms),
  properties,
  ...more,
});

test("the report says what was read and where, and shows a mistake on every event once", () => {
  const rider = `${page("/reset/x9Fq2LmZ81kTw?a=b")}&ep.plan=undefined`;
  const names = ["page_view", "sign_up", "sign_up", ..."abcdefgh"];
  cli.write(
    "site.har",
    har(
      entry("/"),
      ...names.map((name, n) => entry(hit(`en=${name}&epn.n=${n}&${n < 3 ? rider : ""}`))),
    ),
  );
  expect(cli.run(["check", "--audit", "site.har"]).stdout).toBe(`Read
  GA4 (G-1): sign_up (2×), a (1×), b (1×), c (1×), d (1×), e (1×), f (1×), g (1×) and 2 more

2 events: page_view, sign_up
  3×  BrokenValue  "plan" is the text "undefined", so what it stood for is lost. Leave it out while it is not known.
        in site.har, entry 2, on /reset/<token>
        first in site.har, entry 3, on /reset/<token>

2 issues in 10 events. The audit also covered 1 automatic event.
`);
});

test("a disagreement points to the line of the rarer type, and no key is shown as an account", () => {
  const lines = ["1", 2, 3].map((n) => JSON.stringify(track({ n }, 0, { writeKey: "s3cr3t" })));
  const { stdout } = cli.run(["check", cli.write("events.ndjson", lines.join("\n"))]);
  expect(stdout).toMatch(
    /^Read\n {2}Segment: buy \(3×\)\n[^]*InconsistentType.*\n +in events.ndjson:1\n/,
  );
});

test.each([
  ["/cart", ["DuplicateEvent page_view"]],
  ["/cart?a=1", ["DuplicateEvent page_view"]],
  ["/cart/step-2", []],
])("a second page view with the page_path %s", (path, issues) => {
  const view = `en=page_view&${page("/cart?a=1")}`;
  const entries = [view, `${view}&dp=${encodeURIComponent(path)}`].map((each) => entry(hit(each)));
  expect(found(entries, "--audit")).toEqual(issues);
});

const uuid = (n) => `0b1f7c3e-52aa-4c11-9d0e-7e6f5a4b3c2${n}`;
test.each([
  ["a timestamp", (n) => ({ when: START + 9 * n }), true],
  ["an ISO time", (n) => ({ meta: { at: new Date(START + 9 * n) } }), true],
  ["a fresh UUID", (n) => ({ event_id: uuid(n) }), true],
  ["a time in microseconds", (n) => ({ timestamp_micros: (START + 9 * n) * 1000 }), true],
  ["an object's UUID", (n) => ({ product: { uuid: uuid(n) } }), false],
  ["a position", (n) => ({ position: n }), false],
  ["a product's UUID", (n) => ({ product_id: uuid(n) }), false],
  ["a thing's own time", (n) => ({ created_at: START - 1e9 * (n + 1) }), false],
])("two events 9 ms apart that differ in %s", (_, propertiesOf, isDuplicate) => {
  const batch = [0, 1].map((n) => track(propertiesOf(n), 9 * n));
  expect(found([entry("/v1/b", { batch })], "--audit")).toEqual(
    isDuplicate ? ["DuplicateEvent buy"] : [],
  );
});

test("a duplicate is found when its path is escaped, and when one timestamp is a whole second", () => {
  const view = `en=page_view&${page("/caf%C3%A9")}`;
  const views = [view, `${view}&dp=/caf%C3%A9`].map((each) => entry(hit(each)));
  const batch = [track({}, -120), track({}, -111)];
  expect(found([...views, entry("/v1/b", { batch })], "--audit").sort()).toEqual([
    "DuplicateEvent buy",
    "DuplicateEvent page_view",
  ]);
});

test("a formatted amount is a broken value, and a plain one in a string is not", () => {
  const purchase = (value, id) =>
    entry(hit(`en=purchase&cu=EUR&ep.transaction_id=${id}&ep.value=${value}&pr1=idA~pr${value}`));
  const order = entry("/v1/t", track({ revenue: "$20" }, 0, { event: "Order Completed" }));
  expect(found([purchase("1250.00", 1)], "--audit")).toEqual([]);
  expect(found([purchase("1,250.00", 2), order], "--audit")).toEqual([
    "BrokenValue purchase value",
    "BrokenValue purchase items[0].price",
    "BrokenValue Order Completed revenue",
  ]);
});

const SECRET = "q7Zr81LmXk20pWv3Ys9T";
test.each([
  [`/users/edit?reset_password_token=${SECRET}`, true],
  [`/#access_token=${SECRET}&state=1`, true],
  [`/login?password=hunter22`, true],
  [`/reset-password?token=${SECRET}`, true],
  [`/password/reset/${SECRET}`, true],
  [`/#/reset-password?token=${SECRET}`, true],
  [`/login?next=${encodeURIComponent(`/edit?reset_password_token=${SECRET}`)}`, true],
  ["/password-manager?code=BLACKFRIDAY2026PROMO&password=forgot", false],
  [`/list?pageToken=${SECRET}&next_token=${SECRET}&token=${SECRET}`, false],
  [`/order-confirmation?code=${SECRET}&promo_code=${SECRET}&gclid=${SECRET}`, false],
  [`/reset?reset_token=REDACTED`, false],
])("the page %s", (url, isSecret) => {
  const result = checkWith(cli, undefined, har(entry(hit(`en=a&${page(url)}`))), "--personal-data");
  expect(result.issues.map(({ kind }) => kind)).toEqual(isSecret ? ["secret"] : []);
  expect(cli.run(["check", "--personal-data", "traffic"]).stdout).not.toMatch(/q7Zr|hunter/);
});

test("surveys and experiments are automatic, but an app's own survey event is not", () => {
  const posthog = (properties) =>
    entry("/i/v0/e/", { event: "survey shown", distinct_id: "1", properties });
  const exposure = entry("/2/httpapi", { events: [{ event_type: "[Experiment] Exposure" }] });
  const plan = { title: "buy" };
  expect(checkWith(cli, plan, har(posthog({ $survey_id: "1" }), exposure)).found).toEqual([]);
  expect(checkWith(cli, plan, har(posthog({}))).found).toEqual(["UnexpectedEvent survey shown"]);
});

test("RudderStack has its own name and limits, and a baseline that calls it segment still matches", () => {
  const context = { library: { name: "RudderLabs JavaScript SDK" } };
  const batchOf = (count) => ({
    batch: Array.from({ length: count }, (_, n) =>
      track({ n, text: "x".repeat(20_000) }, 0, { context }),
    ),
  });
  expect(found([entry("/v1/batch", batchOf(30))], "--audit")).toEqual([]);
  const large = checkWith(cli, undefined, har(entry("/v1/batch", batchOf(220))), "--audit");
  expect(large.issues).toMatchObject([{ message: expect.stringContaining("RudderStack refuses") }]);

  const refused = entry("/v1/batch", batchOf(1), { response: { status: 400 } });
  cli.write("known.json", [{ eventName: "buy", code: "NotDelivered", kind: "segment" }]);
  expect(
    checkWith(cli, undefined, har(refused), "--audit", "--baseline", "known.json").status,
  ).toBe(0);
});

test("GA4's reserved names, long user ids and many parameters are beyond its limits", () => {
  const many = Array.from({ length: 30 }, (_, n) => `ep.p${n}=1`).join("&");
  const queries = ["en=error", "en=first_open", `en=a&uid=${"u".repeat(300)}`, `en=b&${many}`];
  const { issues, found } = checkWith(
    cli,
    undefined,
    har(...queries.map((each) => entry(hit(each)))),
    "--audit",
  );
  expect(found).toEqual(
    ["error", "first_open", "a user_id", "b"].map((each) => `VendorLimit ${each}`),
  );
  expect(issues[3].message).toContain("Analytics 360");
});

test("a name that resembles a planned one is one issue, and baselines with one or two entries pass", () => {
  const events = JSON.stringify([{ event: "signed_up" }, { event: "Signed Up" }]);
  const check = (...flags) => checkWith(cli, { title: "signed_up" }, events, ...flags);
  expect(check().found).toEqual(["UnexpectedEvent Signed Up"]);
  for (const codes of [["UnexpectedEvent"], ["UnexpectedEvent", "SimilarEventNames"]]) {
    cli.write(
      "known.json",
      codes.map((code) => ({ eventName: "Signed Up", code })),
    );
    expect(check("--baseline", "known.json").status).toBe(0);
  }
});
