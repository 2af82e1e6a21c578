// `npm run demo [-- PORT]`: the local Inspector and a shop page, until Ctrl+C.
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { pathOf, startLocalInspector } from "./localInspector.mjs";

const port = process.argv[2] ?? "4747";
// The local Inspector's own advice names a flag that npm would not pass on.
await new Promise((resolve) => {
  const probe = createServer().listen(Number(port) || 0, "127.0.0.1", () => probe.close(resolve));
  probe.on("error", () => {
    console.error(`Port ${port} cannot be used. To take a free one, run: npm run demo -- 0`);
    process.exit(2);
  });
});
const local = await startLocalInspector(port);
const read = (path) => readFileSync(pathOf(path), "utf8");

const files = new Map([
  [
    "/",
    read("index.html")
      .replaceAll("INSPECTOR_URL", local.url)
      .replace("PUBLIC_KEY", local.publicKey),
  ],
  ["/events.mjs", read("events.mjs")],
  ...readdirSync(pathOf("../../dist/browser")).map((name) => [
    `/${name}`,
    read(`../../dist/browser/${name}`),
  ]),
]);

const shop = createServer(({ url }, response) => {
  const type = url === "/" ? "text/html" : "text/javascript";
  response.writeHead(files.has(url) ? 200 : 404, { "Content-Type": `${type}; charset=utf-8` });
  response.end(files.get(url));
});
shop.listen(0, "127.0.0.1", () => {
  console.log(`Shop:      http://127.0.0.1:${shop.address().port}\nInspector: ${local.url}`);
  console.log("Open both, and click around in the shop. Ctrl+C stops them.\n");
  local.output.pipe(process.stdout);
});
