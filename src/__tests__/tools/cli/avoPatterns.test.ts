import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../helpers/chromium";
import { ndjson, useCli } from "../../helpers/cli";

const cli = useCli();
const PRICE = "^\\d+(\\.\\d+)?$";
const schema = {
  properties: {
    price: { pattern: PRICE },
    sku: { pattern: "^[A-Z]+$" },
    tags: { items: { anyOf: [{ pattern: "^(a+)+$" }, { pattern: PRICE }] } },
  },
};
const avoPlan = { events: [{ name: "Paid", rules: schema }] };
const warning = `avo-inspector: warning: Avo's own SDK would skip 2 patterns that are checked here: /${PRICE}/, /^(a+)+$/\n`;
const check = (plan, price) =>
  cli.run(
    ["check", "--plan", cli.write("plan.json", plan), "-"],
    ndjson([{ event: "Paid", properties: { price } }]),
  );

test.each([
  ["1.5", 0],
  ["one", 1],
])("check names the patterns that Avo's SDK skips, and still judges %s", (price, status) => {
  expect(check(avoPlan, price)).toMatchObject({ status, stderr: warning });
});

test("dev names them too", async () => {
  const server = await cli.dev("--plan", cli.write("plan.json", avoPlan));
  await server.get("/api/events");
  expect(server.stderr).toBe(warning);
});

test("plans in other forms get no such warning", () => {
  for (const plan of [
    { title: "Paid", ...schema },
    { rules: [{ key: "Paid", jsonSchema: schema }] },
  ]) {
    expect(check(plan, "1")).toMatchObject({ status: 0, stderr: "" });
  }
});

test("only the CLI loads safe-regex2", () => {
  const dist = join(root, "dist");
  const names = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".js"));
  const users = names.filter((name) =>
    readFileSync(join(dist, name), "utf8").includes("safe-regex2"),
  );
  expect(users).toEqual([join("cli", "bin.js")]);
});
