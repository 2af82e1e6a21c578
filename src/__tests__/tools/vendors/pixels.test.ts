import { VENDORS } from "../../../tools/vendors/registry";
import { useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const check = (entries, ...flags) =>
  cli.run(["check", ...flags, cli.write("site.har", har(...entries))]);

const MAIL = "kim%40shop.example";
const json = (value) => encodeURIComponent(JSON.stringify(value));
const ADS = `conversion/123/?fst=5&label=abc&data=event%3Dpurchase%3Bnote%3D${MAIL}`;
const FLOODLIGHT = `src=123;type=sales;cat=thanks;ord=9;u1=${MAIL}`;
const X = `i/adsct?txn_id=o123&event_id=9&events=${json([["purchase", { note: "kim@shop.example" }]])}`;
const ADOBE = `https://metrics.shop.example/b/ss/suite/1/JS-2.22.0/s9?pe=lnk_o&v1=${MAIL}`;
const LINKEDIN = `https://px.ads.linkedin.com/collect?pid=123&conversionId=7&url=%2F%3Fto%3D${MAIL}`;

/** Each has one hit with an address in it, and that hit's copies. */
const HITS = {
  "Meta (123): Lead": [
    `https://www.facebook.com/tr/?id=123&ev=Lead&ts=5&ec=1&cd[note]=${MAIL}`,
    "https://www.facebook.com/privacy_sandbox/pixel/register/trigger/?id=123&ev=Lead",
  ],
  "Google Ads (123): purchase": [
    `https://www.googleadservices.com/pagead/${ADS}&random=1`,
    `https://googleads.g.doubleclick.net/pagead/viewthrough${ADS}&random=2`,
    `https://www.google.co.uk/pagead/1p-${ADS}`,
  ],
  "Floodlight (123): thanks": [
    `https://123.fls.doubleclick.net/activityi;${FLOODLIGHT}?`,
    `https://ad.doubleclick.net/activity;register_conversion=1;${FLOODLIGHT}?`,
    `https://adservice.google.com/ddm/fls/z/${FLOODLIGHT}`,
  ],
  "Universal Analytics (UA-1-1): play": [
    ["https://www.google-analytics.com/collect", `v=1&tid=UA-1-1&t=event&ea=play&el=${MAIL}`],
    "https://stats.g.doubleclick.net/j/collect?t=dc&v=1&tid=UA-1-1",
  ],
  "Microsoft Ads (123): buy": [`https://bat.bing.com/action/0?ti=123&evt=custom&ea=buy&el=${MAIL}`],
  "LinkedIn (123): 7": [LINKEDIN, `${LINKEDIN}&cookiesTest=true`],
  "X (o123): purchase": [`https://t.co/${X}`, `https://analytics.twitter.com/${X}`],
  "Matomo (1): play": [["/matomo.php", { requests: [`?idsite=1&e_a=play&e_n=${MAIL}`] }]],
  "Adobe Analytics (suite): lnk_o": [ADOBE, `${ADOBE}&pccr=true`],
  "Adobe Web SDK (c-1): buy": [
    [
      "/ee/irl1/v1/interact?configId=c-1",
      { events: [{ xdm: { eventType: "buy" }, data: { note: "kim@shop.example" } }] },
    ],
  ],
  "TikTok (C1): Contact": [
    [
      "https://analytics.tiktok.com/api/v2/pixel",
      { event: "Contact", context: { pixel: { code: "C1" }, user: { email: "kim@shop.example" } } },
    ],
    ["https://analytics.tiktok.com/api/v2/pixel/act", { action: "Metadata" }],
  ],
};

test("every pixel of the table is tried here", () => {
  const labels = Object.keys(HITS).map((line) => line.replace(/ \(.*/, ""));
  expect(labels).toEqual(VENDORS.filter(({ hits }) => hits === "pixel").map(({ label }) => label));
});

test.each(Object.entries(HITS))(
  "%s is read once, and only named if pixels are off",
  (line, hits) => {
    const entries = hits.map((each) => entry(...[each].flat()));
    const { status, stdout } = check(entries);
    expect([status, stdout.split("\n")[1]]).toEqual([1, `  ${line} (1×)`]);
    expect(stdout).toMatch(
      /1× {2}PersonalData .*\n +in site.har, entry 1\b[^]*\n1 issue in 1 event/,
    );
    expect(stdout).not.toContain("kim");

    const label = line.replace(/ \(.*/, "");
    expect(check([...entries, entry(hit("en=buy"))], "--no-pixels")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Present, but not read: ${label}.`),
    });
  },
);

const meta = (query) => entry(`https://www.facebook.com/tr/?id=123&${query}`);

test("hashed contact data is no leak, and a long hit is read from its form", () => {
  const hashed = meta(`ev=Lead&ud[em]=${"4111111111111111".repeat(4)}`);
  const field = (name, value) =>
    `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
  const form = field("id", 1) + field("ev", "Long") + field("ud[em]", "kim@shop.example") + "--b--";
  const traffic = har(hashed, entry("https://www.facebook.com/tr/", form));
  expect(checkWith(cli, undefined, traffic, "--strict").found).toEqual([
    "PersonalData Long user_properties.em",
  ]);
});

test("an address is found in any parameter, but not in the page's own metadata", () => {
  const traffic = har(
    entry(`/matomo.php?idsite=1&uid=${MAIL}`),
    entry(
      "https://www.google-analytics.com/batch",
      `v=1&tid=UA-1-1&ea=a\nv=1&tid=UA-1-1&ea=b&el=${MAIL}`,
    ),
    meta(`ev=Microdata&cd[JSON-LD]=${json([{ email: "info@shop.example" }])}`),
    meta(`ev=Purchase&cd[content_ids]=${json(["4111111111111111"])}`),
  );
  const plan = { title: "meta:Purchase", properties: { content_ids: { type: "array" } } };
  expect(checkWith(cli, plan, traffic, "--strict").found.sort()).toEqual([
    "PersonalData b el",
    "PersonalData page_view user_properties.uid",
  ]);
});

test("a tracker that cannot be checked is named", () => {
  const pinterest = entry("https://ct.pinterest.com/v3/?tid=1&event=checkout");
  expect(check([pinterest]).stderr).toMatch(/hits to Pinterest, whose format is not supported/);
  expect(check([pinterest, entry(hit("en=buy"))], "--strict").stdout).toContain(
    "Present, but not read: Pinterest.",
  );
});

test("a plan validates only the events that it lists for a pixel", () => {
  const properties = { value: { type: "number" } };
  const plan = [
    { title: "meta:Purchase", properties, required: ["value", "currency"] },
    { title: "Lead", required: ["source"] },
  ];
  const traffic = har(meta("ev=Purchase&cd[value]=9.5"), meta("ev=Lead"), meta("ev=Other"));
  expect(checkWith(cli, plan, traffic, "--pixels").found).toEqual([
    "RequiredMissing meta:Purchase currency",
  ]);
});

test("a planned pixel's event that arrived is not missing, even if pixels are off", () => {
  const plan = ["meta:Purchase", "meta:Lead", "buy"].map((title) => ({ title, properties: {} }));
  const entries = [meta("ev=Purchase"), entry(hit("en=buy&_ee=1"))];
  const flags = ["--require-all", "--plan", cli.write("plan.json", plan)];
  for (const more of [[], ["--no-pixels"]])
    expect(check(entries, ...flags, ...more).stdout).toMatch(
      /meta:Lead\n.*never arrived[^]*1 issue/,
    );
});

test("a hit without its body gets a warning, and a look-alike is no pixel", () => {
  const lost = entry("https://analytics.tiktok.com/api/v2/pixel", null);
  expect(check([lost], "--pixels").stderr).toMatch(/hits to TikTok were not checked/);
  const alike = ["/collect?v=1&tid=7", "/tr?id=1&ev=x", "/matomo.php", "/activity;src=1"];
  expect(
    check(
      alike.map((url) => entry(url)),
      "--pixels",
    ).stderr,
  ).toMatch(/no analytics request/);
});

test.each([
  ["action_name=Home", "page_view"],
  ["idgoal=0&ec_id=7", "order"],
  ["idgoal=0", "cart_update"],
  ["idgoal=3", "goal"],
  ["search=mug", "search"],
  ["link=https://a.example", "outlink"],
  ["download=https://a.example/a.pdf", "download"],
  ["c_n=Banner", "content_impression"],
  ["c_n=Banner&c_i=click", "content_interaction"],
  ["ma_id=1", "media"],
  ["ping=1", "ping"],
])("names Matomo's hit with %s %s", (query, name) => {
  expect(check([entry(`/matomo.php?idsite=1&${query}`)]).stdout).toContain(
    `Matomo (1): ${name} (1×)`,
  );
});

test("reads Adobe's context data and a link's name", () => {
  const query = `c.&a.&activitymap.&link=Join&.activitymap&.a&user.&note=Mail+${MAIL}&.user&.c&pe=lnk_o&pev2=Join`;
  expect(checkWith(cli, null, har(entry(`/b/ss/suite/1/JS-2/s9?${query}`))).found).toEqual([
    "PersonalData Join user.note",
  ]);
});
