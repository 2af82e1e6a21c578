// Whole visits during an outage. Each takes its real time, so both entries share one.
import { hang } from "../helpers/api";
import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, numbered, sleep } from "../helpers/wait";

describeInChromium("both entries, each on its own origin", () => {
  const { site, api, crash, storedNames, expectOnce } = useSdkPages();
  const originOf = (entry) =>
    entry === "full" ? site.url : site.url.replace("127.0.0.1", "localhost");
  const namesOf = (count, entry) => numbered(count, entry);
  const allNames = (count) => ENTRIES.flatMap((entry) => namesOf(count, entry));
  const inBoth = (visit) =>
    Promise.all(ENTRIES.map(async (entry) => visit(entry, await site.open("/", originOf(entry)))));

  /** Opens the app, tracks events of about 1 kB each, and stays for `ms`. */
  async function view(entry, page, names = [], ms = 0) {
    await page.goto(originOf(entry) + "/app");
    await page.evaluate(
      ([entry, names, ms]) => {
        self.inspector = self.create({}, entry);
        const properties = Object.fromEntries([..."abcdefghijk"].map((letter) => [letter, 1]));
        for (const name of names) self.inspector.trackSchemaFromEvent(name, properties);
        return new Promise((resolve) => setTimeout(resolve, ms));
      },
      [entry, names, ms],
    );
  }

  function fail(ms) {
    api.answer = () => ({ status: 503, wait: sleep(ms) });
    return () => sleep(500).then(() => (api.answer = () => ({})));
  }
  const OUTAGES = { "answers 503 after 1.5 s": () => fail(1500), hangs: () => hang(api) };

  async function storeBacklogs(count) {
    fail(0);
    await inBoth(async (entry, page) => {
      await view(entry, page, namesOf(count, entry));
      await page.evaluate(() => self.inspector.destroy());
    });
  }

  test.each(Object.keys(OUTAGES))("keep all events of 8 pages while the API %s", async (outage) => {
    const recover = OUTAGES[outage]();
    await inBoth(async (entry, page) => {
      const names = namesOf(24, entry);
      while (names.length) await view(entry, page, names.splice(0, 3), 4000);
      await page.goto(originOf(entry));
    });
    await recover();
    await inBoth(view);
    await expectOnce(allNames(24));
  });

  test("keep a backlog of 500 through five pages while the API hangs", async () => {
    await storeBacklogs(500);
    const recover = hang(api);
    await inBoth(async (entry, page) => {
      for (const ms of [300, 1000, 3000, 0, 500]) await view(entry, page, [], ms);
      await page.goto(originOf(entry));
    });
    await recover();
    await inBoth(view);
    await expectOnce(allNames(500));
    expect(api.names().filter((name) => name.startsWith("lite"))).toEqual(namesOf(500, "lite"));
  });

  describe.each(Object.keys(OUTAGES))("while the API %s", (outage) => {
    test.each(["stored by an earlier page", "tracked in that tab"])(
      "keep a backlog of 800 through a crash: %s",
      async (origin) => {
        const isStored = origin.startsWith("stored");
        if (isStored) await storeBacklogs(800);
        const recover = OUTAGES[outage]();
        await inBoth(async (entry, page) => {
          await view(entry, page, isStored ? [] : namesOf(800, entry), 4000);
          const witness = await site.open("/", originOf(entry));
          await eventually(async () => expect(await storedNames(witness)).toHaveLength(800));
          await crash(page);
        });
        // Nobody aborts a crashed tab's requests.
        if (outage === "hangs") api.answer = () => ({});
        else await recover();
        // The crash copy's lease must end first.
        site.files["/sdk.js"] += "{ const { now } = Date; Date.now = () => now() + 60_000; }";
        await inBoth(view);
        await expectOnce(allNames(800));
      },
    );
  });

  test("deliver 150 events on an uplink of 50 kbit/s, after one failure", async () => {
    fail(0);
    const pages = await inBoth(async (entry, page) => {
      const session = await site.context.newCDPSession(page);
      const network = {
        offline: false,
        latency: 0,
        downloadThroughput: -1,
        uploadThroughput: 6250,
      };
      await session.send("Network.enable");
      await session.send("Network.emulateNetworkConditions", network);
      await view(entry, page, namesOf(150, entry));
      return page;
    });
    for (const page of pages) await page.evaluate(() => self.inspector.flush());
    api.answer = () => ({});
    await expectOnce(allNames(150));
  });

  test("upload under 10 kB each for eleven pages with 3 events", async () => {
    await inBoth(async (entry, page) => {
      const names = namesOf(33, entry);
      while (names.length) await view(entry, page, names.splice(0, 3), 2000);
    });
    await expectOnce(allNames(33));
    const bytes = api.requests.reduce(
      (sum, { headers }) => sum + Number(headers["content-length"]),
      0,
    );
    expect(bytes / ENTRIES.length).toBeLessThan(10_000);
  });
});
