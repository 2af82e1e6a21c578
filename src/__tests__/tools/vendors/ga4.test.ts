// These requests have the shapes that gtag.js was seen to send.
import { useCli } from "../../helpers/cli";
import { object } from "../../helpers/plans";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const found = (plan, ...entries) => checkWith(cli, plan, har(...entries)).found;
const planOf = (properties) => ({ title: "buy", ...object(properties, Object.keys(properties)) });

test("tells the app's events from automatic ones of the same or a like name", () => {
  const body =
    "en=video_liked&_ee=1\r\nen=click&_ee=1\r\nen=click\r\nen=video_start\r\nen=page_view&_ee=1";
  expect(found(planOf({}), entry(hit(""), body))).toEqual([
    "UnexpectedEvent video_liked",
    "UnexpectedEvent click",
  ]);
});

test("reads an item's tildes, and all of its custom parameters", () => {
  const item = {
    item_id: { const: "a~b" },
    item_name: { const: "~x~" },
    item_variant: { const: "v" },
    fit: { type: "boolean" },
    size: { const: "m" },
  };
  const plan = planOf({ items: { items: object(item, Object.keys(item)) } });
  expect(
    found(plan, entry(hit("en=buy&pr1=ida~~b~nm~~x~~~vav~k9fit~v9true~kAsize~vAm"), "")),
  ).toEqual([]);
  expect(
    found(plan, entry(hit("en=buy&pr1=ida~~b~nm~~x~~~vav~k9fit~v9true~kQsize~vQl"), "")),
  ).toEqual(["PinnedValueMismatch buy items[0].size"]);
});

test("finds the parameters that travel under other keys, and leaves out the config's options", () => {
  const plan = planOf({
    user_id: { type: "integer" },
    language: { const: "en-us" },
    campaign_id: { type: "string" },
    non_interaction: { const: true },
  });
  const query =
    "uid=7&ci=8&ni=1&dp=%2F&en=buy&ep.debug_mode=true&ep.anonymize_ip=true&ep.transport_type=beacon";
  expect(found(plan, entry(hit(query), ""))).toEqual([]);
});

test("takes an empty text for null, unless the plan wants a text", () => {
  const plan = planOf({
    a: { type: ["number", "null"] },
    b: { type: "string" },
    c: { type: "number" },
    d: { type: ["string", "null"], minLength: 1 },
  });
  expect(found(plan, entry(hit("en=buy&ep.a=&ep.b=&ep.c=&ep.d="), ""))).toEqual([
    "RequiredMissing buy c",
  ]);

  const both = entry(hit(""), "en=buy&epn.n=1\nen=buy&ep.n=");
  expect(found(undefined, both)).toEqual([]);
  const { stdout, stderr } = cli.run(["draft", "traffic"]);
  expect(stderr).not.toContain("conflict");
  expect(found(JSON.parse(stdout), both)).toEqual([]);
});

test("counts a hit once, wherever it is sent again, and two equal lines twice", () => {
  const url = hit("");
  const line = "en=sell&epn.n=1";
  const elsewhere = (host) => url.replace("www.google-analytics.com", host);
  const entries = [
    entry(url, `en=page_view\n${line}\n${line}`),
    entry(elsewhere("www.google.com") + "&gaf=1", `en=page_view\n${line}\n${line}`),
    entry(elsewhere("tags.shop.example") + line),
    entry(elsewhere("stats.g.doubleclick.net") + "en=copy", ""),
    entry("https://www.google.com/measurement/conversion?tid=G-1&en=copy&value=2", ""),
  ];
  expect(found(planOf({}), ...entries)).toEqual(["UnexpectedEvent sell ×2"]);
});

test("drafts a text that is sometimes blank as a string, and a number as nullable", () => {
  const body = "en=buy&ep.coupon=SALE&epn.tax=1.5\nen=buy&ep.coupon=&ep.tax=";
  const { stdout } = cli.run(["draft", cli.write("site.har", har(entry(hit(""), body)))]);
  expect(JSON.parse(stdout)[0].properties).toEqual({
    coupon: { type: "string" },
    tax: { type: ["number", "null"] },
  });
});
