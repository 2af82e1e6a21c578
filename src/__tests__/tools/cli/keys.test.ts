import { AvoInspector } from "../../../../dist/index";
import { createCipheriv, createECDH, createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { version } from "../../../../package.json";
import { expectOneLineError, savedForms, useCli } from "../../helpers/cli";
import { keys, keysFrom } from "../../helpers/keys";
import vectors from "../../vectors/encryption.json";

const cli = useCli();
const [{ encrypted }] = vectors.cases;
const decrypt = (args, input) =>
  cli.run(["decrypt", "--private-key", "private.key", ...args], input);

function expectPair(publicKey, privateKey) {
  const ecdh = createECDH("prime256v1");
  ecdh.setPrivateKey(privateKey, "hex");
  expect([publicKey, privateKey.length]).toEqual([ecdh.getPublicKey("hex"), 64]);
}

test("prints its version and help", () => {
  expect(cli.run(["--version"]).stdout).toBe(version + "\n");
  for (const command of ["dev", "check", "generate-keys", "decrypt"]) {
    expect(cli.run(["help"]).stdout).toContain(command);
    expect(cli.run([command, "--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Usage: avo-inspector ${command}`),
    });
  }
});

test("names an unknown command or option", () => {
  expectOneLineError(cli.run(["constructor"]), '"constructor"', 1);
  expectOneLineError(cli.run(["generate-keys", "--force"]), "--force");
});

test("generate-keys prints a pair", () => {
  expectPair(...cli.run(["generate-keys"]).stdout.match(/[\da-f]{64,}/g));
});

test("generate-keys --output writes a pair, and does not print the private key", () => {
  const { stdout } = cli.run(["generate-keys", "-o"]);
  const [publicKey, privateKey] = ["public", "private"].map((kind) =>
    readFileSync(cli.path(`avo-${kind}.key`), "utf8").trim(),
  );
  expectPair(publicKey, privateKey);
  expect(statSync(cli.path("avo-private.key")).mode & 0o777).toBe(0o600);
  expect(stdout).not.toContain(privateKey);
});

test("generate-keys --output overwrites nothing, and leaves no half pair", () => {
  cli.write("avo-public.key", "mine");
  expectOneLineError(cli.run(["generate-keys", "--output"]), "avo-public.key already exists", 1);
  expect(readFileSync(cli.path("avo-public.key"), "utf8")).toBe("mine");
  expect(existsSync(cli.path("avo-private.key"))).toBe(false);
});

test("decrypt reads 3.x's values, as arguments or from stdin", () => {
  const values = vectors.cases.map((each) => each.encrypted);
  const stdout = vectors.cases.map((each) => JSON.stringify(each.value) + "\n").join("");
  expect(decrypt(values)).toMatchObject({ status: 0, stdout });
  expect(decrypt([], values.map((value) => `"${value}"`).join("\r\n"))).toMatchObject({
    status: 0,
    stdout,
  });
});

test("decrypt takes a compressed ephemeral key, and escapes control characters", () => {
  const ephemeral = createECDH("prime256v1");
  const publicKey = ephemeral.generateKeys(undefined, "compressed");
  const iv = Buffer.alloc(16, 1);
  const cipher = createCipheriv(
    "aes-256-gcm",
    createHash("sha256").update(ephemeral.computeSecret(keys.publicKey, "hex")).digest(),
    iv,
  );
  const text = Buffer.concat([cipher.update('"\u009b2J"'), cipher.final()]);
  const value = Buffer.concat([Buffer.of(0), publicKey, iv, cipher.getAuthTag(), text]).toString(
    "base64",
  );
  expect(decrypt([value]).stdout).toBe('"\\u009b2J"\n');
});

test.each(savedForms)("decrypt reads a key file with %s", (_, save) => {
  cli.write("private.key", save(`0x${keys.privateKey.toUpperCase()}\n`));
  expect(decrypt([encrypted]).stdout).toBe('"text"\n');
});

test.each([
  [encrypted.slice(0, 60), "truncated"],
  [encrypted.slice(0, 120) + "AAAA" + encrypted.slice(124), "tag"],
  [encrypted.slice(0, 20) + "AAAA" + encrypted.slice(24), "ephemeral key"],
  ["B" + encrypted.slice(1), "version"],
  ["not base64!", "base64"],
])("decrypt names what is wrong with %s, and goes on", (value, cause) => {
  const result = decrypt([value, encrypted]);
  expectOneLineError(result, cause);
  expect(result.stdout).toBe('"text"\n');
});

test.each([
  [keysFrom("another").privateKey, "wrong key"],
  [keys.publicKey, "public key"],
  ["", "64 hex digits"],
])("decrypt names what is wrong with the key %s", (key, cause) => {
  cli.write("private.key", key);
  expectOneLineError(decrypt([encrypted]), cause);
});

test("decrypt prints a recording's events with their values", async () => {
  const server = await cli.dev("--record", "events.ndjson");
  const options = { apiKey: "k", env: "staging", version: "1", endpoint: server.url };
  const inspector = new AvoInspector({ ...options, publicEncryptionKey: keys.publicKey });
  await inspector.trackSchemaFromEvent("buy", { item: { total: 9.5 }, tags: ["a"] });
  await inspector.destroy();
  expect(JSON.parse(decrypt(["events.ndjson"]).stdout)).toEqual({
    event: "buy",
    properties: { item: { total: 9.5 }, tags: ["<string>"] },
  });
});
