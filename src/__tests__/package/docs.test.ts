import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { parse as parseYaml } from "yaml";
import { scripts } from "../../../package.json";
import { CHECK_OF_CODE } from "../../tools/inspection/checks/registry";
import { useApi } from "../helpers/api";
import { run, tool, useApp } from "../helpers/app";
import { describeInChromium, root, useBrowser } from "../helpers/chromium";
import { pages, samples, samplesOf } from "../helpers/docs";
import { README_HAR } from "../helpers/readmeHar";
import { simulate, withFourChanges } from "../helpers/releases";
import { eventually } from "../helpers/wait";

const read = (path) => readFileSync(join(root, path), "utf8");
const built = (name) => read(`dist/browser/${name}`);
const linkingPages = [...pages, "CHANGELOG.md", "CONTRIBUTING.md"];

test("every sample is of a kind that is checked here", () => {
  expect(new Set(samples.map((each) => each.language))).toEqual(
    new Set(["ts", "sh", "html", "json", "text", "js", "jsx", "yaml", "csv"]),
  );
});

test("the recipes parse", () => {
  for (const { code } of [...samplesOf("js"), ...samplesOf("jsx")]) {
    expect(transformSync(code, { loader: "jsx" }).warnings).toEqual([]);
  }
});

test("the workflow ends by running the suite", () => {
  const [{ code }] = samplesOf("yaml", "docs/playwright.md");
  expect(parseYaml(code).jobs.playwright.steps.at(-1)).toEqual({ run: "npx playwright test" });
});

test.each(linkingPages)("%s names examples and scripts that exist", (page) => {
  const examples = read(page).match(/(?<=`)examples\/[\w/-]+/g) ?? [];
  expect(examples.filter((path) => !existsSync(join(root, path)))).toEqual([]);
  const named = Array.from(read(page).matchAll(/npm run ([\w:-]+)/g), (match) => match[1]);
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

test.each(linkingPages)("%s links to headings that exist", (page) => {
  const anchorsOf = (path) =>
    Array.from(read(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = Array.from(read(page).matchAll(/\]\(([^)#]*)#([^)]+)/g)).filter(
    ([, path, anchor]) => !anchorsOf(path ? join(dirname(page), path) : page).includes(anchor),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the list of issue codes has every code that the source can report, and no other", () => {
  const listed = read("docs/issues.md")
    .match(/^\| `.*?\|/gm)
    .flatMap((cell) => cell.match(/\w+/g));
  expect(listed.sort()).toEqual([...CHECK_OF_CODE.keys()].sort());
  const reported = readdirSync(join(root, "src/tools"), { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) =>
      Array.from(read(`src/tools/${path}`).matchAll(/code: "(\w+)"/g), (match) => match[1]),
    );
  expect(reported).toContain("BrokenValue");
  expect(listed).toEqual(expect.arrayContaining(reported));
});

describe("in an app that has installed the tarball", () => {
  const app = useApp();
  const [plan] = samplesOf("json", "docs/plans.md");
  const [event] = samplesOf("json", "docs/check.md");

  const commands = samplesOf("sh").flatMap(
    ({ code }) => code.match(/^npx avo-inspector [^#\n]*/gm) ?? [],
  );
  const commandsNamed = (...names) =>
    commands.filter((command) => names.includes(command.split(" ")[2]));
  const shell = (command) => app.run("sh", "-c", command.replace("npx", "npx --no"));

  beforeAll(() => {
    app.write("plan.json", plan.code);
    app.write("events.ndjson", event.code);
    app.write("tracking-plan.csv", samplesOf("csv")[0].code);
  });

  test.each(linkingPages)("%s links to files that the package has", (page) => {
    const path = join(app.folder, "node_modules/avo-inspector", page);
    const links = readFileSync(path, "utf8").match(/(?<=\]\()[^)#]+/g) ?? [];
    expect(links.filter((link) => !existsSync(join(dirname(path), link)))).toEqual([]);
  });

  test("check and diff print what the docs show", async () => {
    app.write("site.har", README_HAR);
    const [report] = samplesOf("text", "README.md");
    expect(await shell(commandsNamed("check")[0])).toEqual({ status: 1, output: report.code });

    const change = withFourChanges;
    const events = [...simulate(1, "1.9.0", 300), ...simulate(2, "1.10.0", 300, { change })];
    app.write("releases.ndjson", events.map((each) => JSON.stringify(each)).join("\n"));
    const table = samplesOf("text", "docs/check.md").find(({ code }) => code.startsWith("From"));
    expect(await shell(commandsNamed("diff")[0])).toEqual({
      status: 1,
      output: expect.stringContaining(table.code.split("…")[0]),
    });
  });

  test("dev prints what the README shows, for the README's event", async () => {
    const [, , start, line] = samplesOf("text", "README.md").map(({ code }) => code);
    const bin = join(app.folder, "node_modules/.bin/avo-inspector");
    const server = spawn(bin, ["dev", "--port", "0"], { cwd: app.folder });
    let output = "";
    server.stdout.on("data", (chunk) => (output += chunk));
    const alike = (text) => text.replace(/http:\S+|\d\d:\d\d:\d\d/g, "…");
    try {
      await eventually(() => expect(alike(output)).toBe(alike(start)));
      const [{ code }] = samplesOf("ts", "README.md");
      app.write("readme.mjs", code.replace(/http:[^"]+/, output.match(/http:\S+/)[0]));
      expect((await app.node("readme.mjs")).status).toBe(0);
      await eventually(() => expect(alike(output)).toBe(alike(start + line)));
    } finally {
      server.kill();
    }
  });

  test("the TypeScript samples compile", async () => {
    const [types] = commandsNamed("types");
    expect(await shell(types)).toEqual({ status: 0, output: "" });
    app.write("consent.ts", "export const hasConsent = () => true;");
    const files = samplesOf("ts").map(({ code }, index) => {
      app.write(`sample${index}.mts`, code);
      return `sample${index}.mts`;
    });
    const flags =
      "--noEmit --strict --skipLibCheck --resolveJsonModule --types jest,vite/client --target es2022 --module esnext --moduleResolution bundler";
    expect(await app.run(tool("tsc"), ...flags.split(" "), ...files)).toEqual({
      status: 0,
      output: "",
    });
  });

  test("the Vite recipe leaves the plan out of a production build", async () => {
    const { code } = samplesOf("ts").find((each) => each.code.includes("import.meta.env"));
    app.write("recipe.ts", code);
    app.write("index.html", '<script type="module" src="/recipe.ts"></script>');
    const hasPlan = async (NODE_ENV) => {
      const env = { ...process.env, NODE_ENV };
      expect((await run(tool("vite"), ["build"], { cwd: app.folder, env })).status).toBe(0);
      const folder = join(app.folder, "dist/assets");
      return readdirSync(folder).some((name) =>
        readFileSync(join(folder, name), "utf8").includes("product_added"),
      );
    };
    expect([await hasPlan("development"), await hasPlan("production")]).toEqual([true, false]);
  });

  test("the CLI samples run", async () => {
    expect(
      commandsNamed(..."generate-keys decrypt draft check diff types dev convert".split(" ")),
    ).toEqual(commands);
    expect((await shell(commandsNamed("generate-keys")[0])).status).toBe(0);
    const encrypt = `new (require("avo-inspector").AvoInspector)({ apiKey: "key", env: "dev", version: "1", endpoint: null,
      publicEncryptionKey: fs.readFileSync("avo-public.key", "utf8") })
      .extractSchema({ a: 7 }).then(([a]) => console.log(a.encryptedPropertyValue))`;
    app.write("values.txt", (await app.node("-e", encrypt)).output);
    expect(await shell(commandsNamed("decrypt")[0])).toEqual({ status: 0, output: "7\n" });

    const text = JSON.stringify({ type: "track", ...JSON.parse(event.code) });
    const request = { method: "POST", url: "https://shop.example/v1/t", postData: { text } };
    app.write("site.har", JSON.stringify({ log: { entries: [{ request }] } }));
    for (const command of [...commandsNamed("draft"), ...commandsNamed("check")]) {
      expect(await shell(command)).toEqual({
        status: 0,
        output: expect.stringMatching(/Drafted 1 name|No change to|No (new )?issues in 1 event/),
      });
    }

    const [summary] = samplesOf("text", "docs/plans.md");
    expect(await shell(commandsNamed("convert")[0])).toEqual({ status: 0, output: summary.code });
    app.write("plan.yaml", samplesOf("yaml", "docs/plans.md")[0].code);
    expect((await shell("npx avo-inspector convert plan.yaml")).output).toContain('"google"');

    for (const command of commandsNamed("dev")) {
      const args = [...command.trim().split(" ").slice(2), "--port", "0"];
      const server = spawn(join(app.folder, "node_modules/.bin/avo-inspector"), args, {
        cwd: app.folder,
      });
      const [url] = String(await once(server.stdout, "data")).match(/http:\S+/);
      const response = await fetch(url)
        .then((page) => page.text())
        .finally(() => server.kill());
      expect(response).toContain("Local Inspector");
    }
  });
});

describeInChromium("the HTML samples", () => {
  const site = useBrowser();
  const api = useApi();

  test.each(samplesOf("html").map(({ code }, index) => [index, code]))(
    "sample %i sends its event",
    async (_, code) => {
      for (const name of readdirSync(join(root, "dist/browser")))
        site.files[`/avo/${name}`] = built(name);
      site.files["/"] = code
        .replace("inspector.__ENV__", `inspector.__ENDPOINT__ = "${api.url}"; $&`)
        .replace(/\/\* (\S+\.js) \*\//g, (_, name) => built(name));
      const page = await site.open();
      await eventually(async () => {
        await page.evaluate(() => self.inspector.flush());
        expect(api.names()).toEqual(["Cart Viewed"]);
      });
    },
  );
});
