// Electron cannot be installed from npm's registry alone, so a script that has its `app` stands for it.
import { join } from "node:path";
import { run } from "../../../helpers/app";
import { ends, IMPORT, useSuite } from "../../../helpers/suite";

const suite = useSuite();

test("an app learns that Electron is ready only once it is watched", async () => {
  suite.app.write(
    "main.cjs",
    `const app = Object.assign(new (require("node:events"))(), { isReady: () => true, whenReady: async () => {} });
    const [Module, preload] = [require("node:module"), process.argv[3]];
    const { _load: load } = Module;
    Module._load = (name, ...rest) => (name === "electron" ? { app } : load(name, ...rest));
    require(preload);
    const heard = [];
    app.once("ready", (event) => heard.push(event)).whenReady().then(() => heard.push("promise"));
    app.emit("ready", "event");
    const show = () => console.log(app.isReady(), heard.sort().join(), process.argv.slice(2).join());
    setImmediate(() => (show(), app.emit("avo-inspector is watching"), setImmediate(show)));`,
  );
  const dist = join(suite.app.folder, "node_modules/avo-inspector/dist");
  const args = ["main.cjs", "-r", join(dist, "playwright/electronPreload.js"), "own"];
  const { output } = await run(process.execPath, args, { cwd: suite.app.folder });
  expect(output).toBe("false  own\ntrue event,promise own\n");
});

test("a packaged app, which cannot be watched in time, is an error", async () => {
  suite.write(
    "shop.spec.ts",
    `${IMPORT} import { _electron } from "@playwright/test";
    test("opens", () => _electron.launch({ executablePath: "out/Shop" }));`,
  );
  suite.configureFixture({});
  expect(await suite.run()).toEqual(ends(1, /cannot watch a packaged Electron app/));
});
