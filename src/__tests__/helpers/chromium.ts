import { join } from "node:path";
import { buildSync } from "esbuild";
import {
  findChromium,
  HOW_TO_GET_CHROMIUM,
  INSECURE_HOST,
  launchChromium,
} from "../../../scripts/lib/chromium.cjs";
import { listenOnLoopback } from "./api";

export const root = join(__dirname, "../../..");

// Under CI a missing browser is a failure, which launchChromium reports.
const canRun = findChromium() || process.env.CI;
if (!canRun) process.stderr.write(`Skipping the browser tests. ${HOW_TO_GET_CHROMIUM}\n`);
export const describeInChromium = canRun ? describe : describe.skip;

/** Bundles code against the built package, as an app would. */
export function bundle(contents) {
  const stdin = { contents, resolveDir: root };
  return buildSync({ stdin, bundle: true, write: false }).outputFiles[0].text;
}

/** One browser for the suite, and a clean profile and site for each test. */
export function useBrowser(options) {
  let browser, server;
  const site = {
    /** Path → content, or `{ body, headers, delayMs }`. Any other page is blank. */
    files: {},
    requested: [],
    pageErrors: [],
    messages: [],
    async open(path = "/", origin = site.url) {
      const page = await site.context.newPage();
      page.on("pageerror", (error) => site.pageErrors.push(error.message));
      page.on("console", (message) => {
        if (message.text().startsWith("[Avo Inspector]")) {
          site.messages.push(`${message.type()}: ${message.text()}`);
        }
      });
      await page.goto(origin + path);
      return page;
    },
  };

  beforeAll(async () => void (browser = await launchChromium(options)));
  afterAll(() => browser?.close());
  beforeEach(async () => {
    server = await listenOnLoopback((request, response) => {
      const [path] = request.url.split("?");
      const isScript = path.endsWith(".js");
      const file =
        site.files[path] ?? (isScript ? undefined : "<!doctype html><title>Shop</title>");
      site.requested.push(path);
      response.writeHead(file ? 200 : 404, {
        "Content-Type": `text/${isScript ? "javascript" : "html"}; charset=utf-8`,
        ...file?.headers,
      });
      setTimeout(() => response.end(file?.body ?? file), file?.delayMs ?? 0);
    });
    Object.assign(site, { files: {}, requested: [], pageErrors: [], messages: [] });
    site.url = server.url;
    site.insecureUrl = `http://${INSECURE_HOST}:${server.port}`;
    site.browser = browser;
    site.context = await browser.newContext();
  });
  afterEach(async () => {
    await site.context.close();
    await server.close();
    expect(site.pageErrors).toEqual([]);
  });
  return site;
}
