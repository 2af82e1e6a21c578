import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "acorn";
import { useApi } from "../helpers/api";
import { describeInChromium, root, useBrowser } from "../helpers/chromium";
import { ciphertextsOf, keys } from "../helpers/keys";
import { hosted } from "../helpers/plans";
import { eventually } from "../helpers/wait";

const read = (path) => readFileSync(join(root, path), "utf8");
const built = (name) => read(`dist/browser/${name}`);
const gtmTag = read("examples/gtm/custom-html-tag.html");

test.each([
  ...["loader", "inspector.lite", "plugins"].map((name) => [name, built(`${name}.min.js`)]),
  ["the GTM example", gtmTag.replace(/<\/?script>/g, "")],
])("%s is ES5 that can be pasted into GTM", (_, code) => {
  expect(parse(code, { ecmaVersion: 5 }).body).not.toEqual([]);
  expect(code).not.toMatch(/\{\{|<\/script/);
});

describeInChromium("the script tag", () => {
  const site = useBrowser();
  const api = useApi();

  const settings =
    () => `inspector.__API_KEY__ = "key"; inspector.__ENV__ = "staging"; inspector.__VERSION__ = "1";
    inspector.__APP_NAME__ = "Shop"; inspector.__ENDPOINT__ = "${api.url}";`;

  beforeEach(() => {
    for (const name of readdirSync(join(root, "dist/browser")))
      site.files[`/avo/${name}`] = built(name);
  });

  /** Opens a page that runs the scripts under a strict policy: no eval, nothing inline. */
  function open(...scripts) {
    scripts.forEach((code, index) => (site.files[`/${index}.js`] = code));
    site.files["/"] = {
      headers: {
        "Content-Security-Policy": `default-src 'none'; script-src 'self'; connect-src ${api.url}`,
      },
      body: scripts.map((_, index) => `<script src="/${index}.js"></script>`).join(""),
    };
    return site.open();
  }
  const expectNames = (names) => eventually(() => expect(api.names()).toEqual(names));

  describe.each(["inspector.min.js", "inspector.lite.min.js"])("%s", (file) => {
    const withLoader = (code, ...more) =>
      open(
        built("loader.min.js"),
        `${settings()} inspector.setBatchSize(1); ${code}; inspector.load("/avo/${file}");`,
        ...more,
      );

    test("replays the queue in order, past bad calls, and keeps the stub working", async () => {
      const page = await withLoader(`
        self.kept = inspector;
        inspector.trackSchemaFromEvent("A", { a: 1 });
        inspector.push(["noSuchMethod"], null);
        inspector.trackSchema("B", [{ propertyName: "b", propertyType: "int" }])`);
      await expectNames(["A", "B"]);
      expect(await page.evaluate(() => self.kept.trackSchemaFromEvent("C", { c: 1 }))).toHaveLength(
        1,
      );
      await page.evaluate(() => self.kept.push(["trackSchemaFromEvent", "D"]));
      await expectNames(["A", "B", "C", "D"]);
      expect(api.events[1]).toMatchObject({
        appName: "Shop",
        env: "staging",
        eventProperties: [{ propertyName: "b" }],
      });
      expect(site.messages).toHaveLength(2);
    });

    test("takes a stub in the form that 3.x's snippet makes", async () => {
      const stub = `var inspector = [], queue = inspector;
        var queueing = (name) => (...args) => queue.push([name, ...args]);
        inspector.setBatchSize = queueing("setBatchSize");
        var track = inspector.trackSchemaFromEvent = queueing("trackSchemaFromEvent");
        ${settings()} inspector.setBatchSize(1); track("A", {});`;
      const page = await open(stub + "var oldStub = inspector;");
      await page.addScriptTag({ url: `/avo/${file}` });
      await page.evaluate(() => (self.oldStub.trackSchemaFromEvent("B"), self.track("C")));
      await expectNames(["A", "B", "C"]);
    });

    test("makes no second instance when the whole snippet runs twice", async () => {
      const page = await withLoader('inspector.trackSchemaFromEvent("A")');
      await expectNames(["A"]);
      await page.evaluate(() => void (self.first = self.inspector));
      for (const url of ["/0.js", "/1.js", `/avo/${file}`]) await page.addScriptTag({ url });
      expect(await page.evaluate(() => self.first === self.inspector)).toBe(true);
      await expectNames(["A", "A"]);
      expect(site.messages).toEqual([]);
    });

    test("delivers when a snippet like 3.x's runs again, and covers the instance's methods", async () => {
      const snippet = `{ const target = (window.inspector ||= []);
        target.methods = ["trackSchemaFromEvent", "trackSchema", "setBatchSize"];
        for (const name of target.methods) target[name] = (...args) => void target.push([name, ...args]);
        ${settings()} inspector.__ENV__ = "prod"; inspector.setBatchSize(1);
        inspector.trackSchemaFromEvent("A", {}); }`;
      const page = await open(snippet, built(file), snippet, 'inspector.trackSchema("B", [])');
      await expectNames(["A", "A", "B"]);
      await page.addScriptTag({ url: `/avo/${file}` });
      const schema = await page.evaluate(() => self.inspector.trackSchemaFromEvent("C", { c: 1 }));
      expect(schema).toHaveLength(1);
      await expectNames(["A", "A", "B", "C"]);
      expect(site.messages).toEqual([]);
    });

    test("gives one error for a missing stub or key, and the page carries on", async () => {
      await open(built(file));
      const page = await open(
        built("loader.min.js"),
        built(file),
        'inspector.trackSchemaFromEvent("A"); self.carriedOn = true',
      );
      expect(await page.evaluate("self.carriedOn")).toBe(true);
      expect(site.messages).toEqual([
        expect.stringMatching(/^error: .*window.inspector is missing/),
        expect.stringMatching(/^error: .*No API key/),
      ]);
    });

    test("runs plugins in order with their arguments, and skips those that fail", async () => {
      site.files["/plugin.js"] =
        "self.acme = { say(inspector, ...words) { inspector.trackSchemaFromEvent(words.join(this.glue)) }, glue: '+' }";
      await withLoader(`
        inspector.addPlugin("/plugin.js", "acme.say", ["url", 1]);
        inspector.addPlugin("/missing.js", "gone");
        inspector.addPlugin(() => { throw new Error("broken") });
        inspector.addPlugin(() => new Promise(() => {}));
        inspector.addPlugin((inspector, name) => inspector.trackSchemaFromEvent(name), null, ["inline"]);
        inspector.addPlugin("/plugin.js", "acme.no.such");
        inspector.addPlugin("/plugin.js", "acme.say", ["url", 2]);
        self.dataLayer = [{ event: "layer" }];
        inspector.addPlugin("/avo/plugins.min.js", "AvoInspectorPlugins.inspectDataLayer")`);
      await expectNames(["url+1", "inline", "url+2", "layer"]);
      expect(site.requested.filter((path) => path === "/plugin.js")).toHaveLength(1);
      expect(site.messages).toEqual(
        ["missing.js", "broken", "5 s", "not a function"].map((cause) =>
          expect.stringContaining(cause),
        ),
      );
    });
  });

  test("runs plugins that are named as in Snowplow's tag", async () => {
    site.files["/plugin.js"] =
      "self.ns = { Name: (inspector) => inspector.trackSchemaFromEvent('url') }";
    await open(
      built("loader.min.js"),
      `${settings()} inspector.setBatchSize(1);
      const holder = { name: "object", Name(inspector) { inspector.trackSchemaFromEvent(this.name) } };
      inspector.addPlugin("/plugin.js", ["ns", "Name"]);
      inspector.addPlugin(holder, "Name");
      inspector.addPlugin(holder, ["ns", "Name"]);
      inspector.load("/avo/inspector.lite.min.js")`,
    );
    await expectNames(["url", "object", "object"]);
    expect(site.messages).toEqual([]);
  });

  test("gives one error for load() without a URL, and requests nothing", async () => {
    await open(built("loader.min.js"), "inspector.load()");
    expect(site.messages).toEqual([expect.stringMatching(/^error: .*load\(\) needs the URL/)]);
    expect(site.requested).not.toContain("/undefined");
  });

  test("full loads its lazy chunks from beside it", async () => {
    api.spec = () => hosted([]);
    await open(
      built("loader.min.js"),
      `${settings()} inspector.__PUBLIC_ENCRYPTION_KEY__ = "${keys.compressedKey}";
      inspector.trackSchemaFromEvent("A", { a: 1 }); inspector.load("/avo/inspector.min.js");`,
    );
    await expectNames(["A"]);
    expect(ciphertextsOf(api.events).map(keys.decrypt)).toEqual([1]);
    expect(api.events[0].validatedBranchId).toBe("main");
  });

  test("full runs when pasted inline", async () => {
    site.files["/"] = `<script>${built("loader.min.js")};${settings()} inspector.__ENV__ = "prod";
      ${built("inspector.min.js")}; inspector.trackSchemaFromEvent("A"); inspector.flush()</script>`;
    await site.open();
    await expectNames(["A"]);
  });

  test("a nonce on the loader passes to the bundle and its chunks", async () => {
    api.spec = () => hosted([]);
    site.files["/"] = {
      headers: { "Content-Security-Policy": "script-src 'nonce-abc'" },
      body: `<script nonce="abc">${built("loader.min.js")};${settings()}
        inspector.trackSchemaFromEvent("A"); inspector.load("/avo/inspector.min.js?from=/x")</script>`,
    };
    await site.open();
    await eventually(() => expect(api.events).toMatchObject([{ validatedBranchId: "main" }]));
  });

  describe("where Trusted Types are required", () => {
    function openWith(code) {
      site.files["/plugin.js"] = "self.say = (inspector) => inspector.trackSchemaFromEvent('P')";
      site.files["/"] = {
        headers: { "Content-Security-Policy": "require-trusted-types-for 'script'" },
        body: `<script>${built("loader.min.js")};${settings()} inspector.setBatchSize(1);
          const policy = trustedTypes.createPolicy("app", { createScriptURL: (url) => url });
          ${code}; self.carriedOn = true</script>`,
      };
      return site.open();
    }

    test("takes trusted URLs, and sends unvalidated with one warning", async () => {
      await openWith(`inspector.trackSchemaFromEvent("A");
        inspector.addPlugin(policy.createScriptURL("/plugin.js"), "say");
        inspector.load(policy.createScriptURL("/avo/inspector.min.js"))`);
      await expectNames(["A", "P"]);
      expect(site.messages).toEqual([expect.stringMatching(/^warning: .*Validation could not/)]);
    });

    test("gives one error for load() with a string, and the script carries on", async () => {
      const page = await openWith('inspector.load("/avo/inspector.min.js")');
      expect(await page.evaluate(() => self.carriedOn)).toBe(true);
      expect(site.messages).toEqual([expect.stringMatching(/^error: .*TrustedScriptURL/)]);
    });

    test("skips a plugin whose URL is a string", async () => {
      await openWith(`inspector.addPlugin("/plugin.js", "say");
        inspector.addPlugin(policy.createScriptURL("/plugin.js"), "say");
        inspector.load(policy.createScriptURL("/avo/inspector.lite.min.js"))`);
      await expectNames(["P"]);
      expect(site.messages).toEqual([expect.stringContaining("TrustedScriptURL")]);
    });
  });

  const tag = () =>
    gtmTag
      .replace(/https:[^"]+/, "/avo")
      .replace("stub.__ENV__", `stub.__ENDPOINT__ = "${api.url}"; stub.__ENV__`);
  const NAMESAKES = ['<div id="inspector"></div>', '<iframe name="inspector" sandbox></iframe>'];

  test.each(["", ...NAMESAKES])(
    "the GTM example inspects the dataLayer, even if it fires twice, beside %p",
    async (html) => {
      site.files["/"] =
        `${html}<script>dataLayer = [{ event: "gtm.js" }, { event: "early" }]</script>${tag()}${tag()}`;
      const page = await site.open();
      await page.waitForFunction("dataLayer.push !== Array.prototype.push");
      await page.evaluate(() => (self.dataLayer.push({ event: "late" }), self.inspector.flush()));
      expect(api.names()).toEqual(["early", "late"]);
    },
  );

  test("the GTM example leaves a page's own window.inspector alone, with an error", async () => {
    site.files["/"] = `<script>var inspector = { isTheirs: true }</script>${tag()}`;
    const page = await site.open();
    expect(await page.evaluate(() => self.inspector)).toEqual({ isTheirs: true });
    expect(site.messages).toEqual([expect.stringMatching(/^error: .*something else/)]);
  });

  test.each(NAMESAKES)("the loader works beside %s", async (html) => {
    site.files["/"] =
      `${html}<script>${built("loader.min.js")};${settings()} inspector.setBatchSize(1);
      inspector.trackSchemaFromEvent("A"); inspector.load("/avo/inspector.lite.min.js")</script>`;
    await site.open();
    await expectNames(["A"]);
  });
});
