import { readFileSync } from "node:fs";
import ts from "typescript";
import { expectOneLineError, useCli } from "../../helpers/cli";
import { avoEvent, iglu, object } from "../../helpers/plans";

const cli = useCli();

const plan = [
  {
    title: "Buy",
    description: "Ends a comment */ and\n@ts-nocheck",
    ...object(
      {
        currency: { enum: ["EUR", "USD"], description: "What was paid in" },
        items: { type: "array", items: object({ sku: { type: "string" } }, ["sku"]) },
        note: { type: ["string", "null"] },
        counts: { type: "object", additionalProperties: { type: "integer" } },
      },
      ["currency"],
    ),
  },
  { title: 'Odd "name"\n\\', ...object({ "a-b": { type: "boolean" } }) },
  {
    title: "Tree",
    ...object({ name: { type: "string" }, children: { type: "array", items: { $ref: "#" } } }),
  },
  {
    title: "Pay",
    ...object({
      card: { type: "string" },
      iban: { type: "string" },
      to: object({ zip: { type: "string" } }),
    }),
    anyOf: [
      { required: ["card"] },
      { required: ["iban"], properties: { to: { required: ["zip"] } } },
    ],
  },
  {
    title: "Ship",
    type: "object",
    properties: { note: { type: "string" } },
    oneOf: [
      object({ post: { type: "string" }, note: {} }, ["post"]),
      object({ van: { type: "string" } }, ["van"]),
    ],
  },
  { title: "Loose", type: "object", anyOf: [{ required: ["a"] }, { required: ["b"] }] },
  iglu("play", object({ id: { type: "integer" } }, ["id"])),
  iglu("play", object({ url: { type: "string" } }, ["url"]), "2-0-0"),
  { title: "identify", ...object({ seats: { type: "integer" } }) },
  { events: [avoEvent("Empty", { type: "object" })] },
];

const calls = String.raw`
import type { EventName, Track, TrackingPlan } from "./plan";
declare function send(name: string, properties?: Record<string, unknown>): Promise<void>;
export const direct: Track = send;
const track: Track = (name, properties) => send(name, properties);
export const spread: Track = (...given) => send(...given);
export const name: EventName = "Buy";
track("Buy", { currency: "EUR", note: undefined });
export const traits: import("./plan").IdentifyTraits = { seats: 2 };
export const tree: TrackingPlan["Tree"] = { children: [{ children: [{ name: "leaf" }] }] };
track("Buy", { currency: "EUR", items: [{ sku: "a" }], note: null, counts: { a: 1 } });
track('Odd "name"\n\\', { "a-b": true });
track("play", { id: 1 });
track("play", { url: "a" });
track("Empty");
track("Empty", undefined);
export const later = <Name extends EventName>(name: Name, properties: TrackingPlan[Name]) => track(name, properties);
export const generic: Track = <Name extends EventName>(name: Name, properties?: TrackingPlan[Name]) => {};
track("Pay", { card: "a" });
track("Pay", { iban: "a", to: { zip: "a" } });
track("Ship", { post: "a", note: "a" });
track("Loose", { a: 1, other: 1 });
${[
  '"Bye", {}',
  '"Buy"',
  '"Buy", {}',
  '"Buy", { currency: "GBP" }',
  '"Buy", { currency: "EUR", extra: 1 }',
  '"Buy", { currency: "EUR", items: [{ sku: 1 }] }',
  '"Buy", { currency: "EUR", counts: { a: "1" } }',
  '"Tree", { children: [{ children: [{ name: 1 }] }] }',
  '"play", { id: "1" }',
  '"Pay", {}',
  '"Pay", { card: "a", ibna: "a" }',
  '"Pay", { iban: "a", to: { zip: "a", zpi: "a" } }',
  '"Ship", { post: "a", ntoe: "a" }',
  '"Tree", { name: "a", currency: "EUR" }',
]
  .map((args) => `// @ts-expect-error\ntrack(${args});`)
  .join("\n")}
`;

test("the compiler takes right calls, and refuses wrong ones", () => {
  expect(cli.run(["types", "--plan", cli.write("plan.json", plan), "-o", "plan.ts"]).status).toBe(
    0,
  );
  const options = {
    strict: true,
    exactOptionalPropertyTypes: true,
    noEmit: true,
    types: [],
    lib: ["lib.es5.d.ts"],
  };
  const program = ts.createProgram([cli.path(cli.write("calls.ts", calls))], options);
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);

  const types = readFileSync(cli.path("plan.ts"), "utf8");
  expect(types).toContain("/** What was paid in */");
  const { outputText } = ts.transpileModule(types, {
    compilerOptions: { module: "esnext", removeComments: true },
  });
  expect(outputText).toBe("export {};\n");
});

test.each([
  ['{ currency: "EUR", nite: null }', "nite"],
  ["{ note: null }", "currency"],
])("the first error for %s names %s", (properties, name) => {
  cli.run(["types", "--plan", cli.write("plan.json", plan), "-o", "plan.ts"]);
  const call = `import type { Track } from "./plan"; declare const track: Track; track("Buy", ${properties});`;
  const options = { strict: true, noEmit: true, types: [], lib: ["lib.es5.d.ts"] };
  const [first] = ts.getPreEmitDiagnostics(
    ts.createProgram([cli.path(cli.write("call.ts", call))], options),
  );
  const message = ts.flattenDiagnosticMessageText(first.messageText, "\n");
  expect(message.split("Overload 2")[0]).toContain(`'${name}'`);
  expect(message).not.toContain("never");
});

test("needs a plan, and does not write over it", () => {
  expectOneLineError(cli.run(["types"]), /needs --plan/);
  expectOneLineError(
    cli.run(["types", "--plan", cli.write("plan.json", plan), "-o", "plan.json"]),
    /also an input/,
  );
});
