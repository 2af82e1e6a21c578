import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "acorn";
import { buildSync } from "esbuild";
import { AvoInspector as Full } from "../../index";
import { AvoInspector as Lite } from "../../lite/index";

const root = join(__dirname, "../../..");

test("full's statics don't touch lite's", () => {
  const statics = (Class) => [Class.batchSize, Class.shouldLog, Class.networkTimeout];
  Full.batchSize = 7;
  Full.shouldLog = true;
  Full.networkTimeout = 5;
  expect(statics(Full)).toEqual([7, true, 5]);
  expect(statics(Lite)).toEqual([30, false, 2000]);

  new Lite({ apiKey: "key", env: "prod", version: "1", endpoint: null }).setBatchSize(3);
  new Full({ apiKey: "key", env: "prod", version: "1", endpoint: null });
  expect([Full.batchSize, Lite.batchSize]).toEqual([30, 3]);
  expect(Full.avoStorage).not.toBe(Lite.avoStorage);
});

test("full's avoStorage has 3.x's getItemAsync and isInitialized", async () => {
  new Full({ apiKey: "key", env: "prod", version: "1", endpoint: null });
  Full.avoStorage.setItem("k", [1]);
  expect([await Full.avoStorage.getItemAsync("k"), Full.avoStorage.isInitialized()]).toEqual([
    [1],
    true,
  ]);
});

describe("the built lite entry", () => {
  function filesOf(entry) {
    const options = { bundle: true, write: false, metafile: true, absWorkingDir: root };
    const { inputs } = buildSync({ entryPoints: [entry], ...options }).metafile;
    return Object.keys(inputs).map((path) => readFileSync(join(root, path), "utf8"));
  }

  const fullCode = filesOf("dist/esm/index.js").join("\n");

  test.each(["dist/lite/index.js", "dist/esm/lite/index.js"])("%s has no dev code", (entry) => {
    const code = filesOf(entry).join("\n");
    expect(code).toContain("/inspector/v1/track");
    // Words that outlast minifying, as the full entry shows.
    for (const word of ["eventSpec", "encryptedPropertyValue", "noble", "json-schema", "lazy/"]) {
      expect([word, code.includes(word), fullCode.includes(word)]).toEqual([word, false, true]);
    }
  });

  test("is ES5 through require", () => {
    for (const file of filesOf("dist/lite/index.js")) {
      expect(parse(file, { ecmaVersion: 5 }).type).toBe("Program");
    }
  });
});

describe("verify:lite-sync", () => {
  let copy;
  const sync = (...args) =>
    spawnSync(process.execPath, [join(copy, "scripts/sync-lite.mjs"), ...args], {
      encoding: "utf8",
    });

  beforeEach(() => {
    copy = mkdtempSync(join(tmpdir(), "lite-sync-"));
    for (const folder of ["src", "scripts"]) {
      cpSync(join(root, folder), join(copy, folder), { recursive: true });
    }
  });
  afterEach(() => rmSync(copy, { recursive: true }));

  test.each([
    ["a hand edit to a copy", "src/lite/AvoInspectorLite.ts", "AvoInspectorLite.ts"],
    ["an edit to an original", "src/AvoStreamId.ts", "AvoStreamIdLite.ts"],
  ])("fails on %s until the next sync", (_, edited, named) => {
    expect(sync("--verify").status).toBe(0);
    appendFileSync(join(copy, edited), " ");
    expect(sync("--verify")).toMatchObject({ status: 1, stderr: expect.stringContaining(named) });
    sync();
    expect(sync("--verify").status).toBe(0);
  });

  test("fails on a copy without an original", () => {
    writeFileSync(join(copy, "src/lite/GoneLite.ts"), "");
    expect(sync("--verify").status).toBe(1);
  });
});
