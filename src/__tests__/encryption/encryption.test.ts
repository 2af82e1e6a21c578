/** @jest-environment ./src/__tests__/helpers/jsdomWithFetch.cjs */
// jsdom has no WebCrypto, so this is noble's path. The Chromium tests take both.
import { ciphertextsOf, keys } from "../helpers/keys";
import { hosted } from "../helpers/plans";
import { useSdk } from "../helpers/sdk";
import { eventually, never } from "../helpers/wait";
import vectors from "../vectors/encryption.json";

const { api, output, create } = useSdk(undefined, {
  env: "staging",
  publicEncryptionKey: keys.publicKey,
});

async function send(options, ...events) {
  const inspector = create(options);
  for (const properties of events) inspector.trackSchemaFromEvent("A", properties);
  await inspector.flush();
  return ciphertextsOf(api.events);
}

test("the tests' own decryption reads 3.x's values", () => {
  for (const { value, encrypted } of vectors.cases) expect(keys.decrypt(encrypted)).toBe(value);
});

test("encrypts what toJSON gives, and nothing that it hides", async () => {
  const user = { id: 7, passwordHash: "hash", toJSON: () => ({ id: 7 }) };
  const sent = await send({}, { at: new Date(0), user });
  expect(sent.map(keys.decrypt)).toEqual(["1970-01-01T00:00:00.000Z", 7]);
  expect(JSON.stringify(api.events)).not.toContain("passwordHash");
});

test("encrypts primitives at any depth, but not those directly in a list", async () => {
  const sent = await send(
    {},
    {
      text: "é😀\ud800",
      nested: { flag: true, none: null },
      list: ["bare", [{ deep: -0.5 }], new Date(), { count: 2 }],
      skipped: [undefined, 1n],
      absent: undefined,
    },
  );
  expect(sent.map(keys.decrypt)).toEqual(["é😀\ud800", true, null, -0.5, 2]);
  expect(api.requests[0].text).not.toContain("bare");
  expect(api.events[0].publicEncryptionKey).toBe(keys.publicKey);
});

test("uses one ephemeral key for each event, and a fresh IV for each value", async () => {
  const sent = (await send({}, { a: 1, b: 1 }, { a: 1, b: 1 })).map((text) =>
    Buffer.from(text, "base64"),
  );
  const distinct = (from, to) => new Set(sent.map((bytes) => bytes.toString("hex", from, to))).size;
  expect([distinct(1, 66), distinct(66, 82)]).toEqual([2, 4]);
});

test.each([keys.compressedKey, ` 0x${keys.publicKey.toUpperCase()}\r\n`])(
  "takes the key %j",
  async (publicEncryptionKey) => {
    expect((await send({ publicEncryptionKey }, { a: 1 })).map(keys.decrypt)).toEqual([1]);
  },
);

test.each([
  ["no hex", "zz"],
  ["no string", 7],
  ["off the curve", "04" + "1".repeat(128)],
  ["the private key", keys.privateKey],
])("logs one error for a key that is %s, and sends no value", async (_, publicEncryptionKey) => {
  expect(await send({ publicEncryptionKey }, { a: "s3cret" }, { a: "s3cret" })).toEqual([]);
  expect(api.events).toHaveLength(2);
  expect(output.error).toEqual([[expect.stringContaining("publicEncryptionKey")]]);
  expect(JSON.stringify([api.requests, output])).not.toMatch(
    new RegExp(`s3cret|${keys.privateKey}`),
  );
});

test("sends no value at all if encryption fails halfway", async () => {
  jest
    .spyOn(globalThis, "btoa")
    .mockImplementationOnce(() => "first")
    .mockImplementation(() => {
      throw new Error("broken");
    });
  expect(await send({}, { a: 1, b: 2 })).toEqual([]);
  expect(output.error).toHaveLength(1);
});

test("encrypts nothing in prod", async () => {
  expect(await send({ env: "prod" }, { a: 1 })).toEqual([]);
  expect(api.events).toHaveLength(1);
});

test("gives ciphertexts beside ids, and from extractSchema", async () => {
  api.spec = () => hosted([{ id: "e1", p: { a: { p: { 2: ["e1"] } } } }]);
  expect((await send({}, { a: 1 })).map(keys.decrypt)).toEqual([1]);
  expect(api.events[0].eventProperties[0].failedEventIds).toEqual(["e1"]);
  expect(ciphertextsOf(await create().extractSchema({ a: 3 })).map(keys.decrypt)).toEqual([3]);
});

test("stores an event that waits for its spec, without its values", async () => {
  api.spec = () => ({ wait: never });
  create().trackSchemaFromEvent("Waiting", { a: "s3cret" });
  await eventually(() => expect(JSON.stringify({ ...localStorage })).toContain("Waiting"));
  expect(JSON.stringify({ ...localStorage })).not.toContain("s3cret");
});
