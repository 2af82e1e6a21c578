// `npm start`: the shop's events, through both built entries and real HTTP, to the local Inspector.
import { AvoInspector } from "avo-inspector";
import { AvoInspector as LiteInspector } from "avo-inspector/lite";
import { correct, drifted } from "./events.mjs";
import { startLocalInspector } from "./localInspector.mjs";

const local = await startLocalInspector("0");
const options = { apiKey: "local", version: "1.0.0", endpoint: local.url };
const reports = [];

async function send(inspector, events) {
  for (const [, name, properties] of events) await inspector.trackSchemaFromEvent(name, properties);
  if (!(await inspector.flush())) throw new Error("The local Inspector did not accept the events.");
}

await send(new LiteInspector({ ...options, appName: "lite", env: "prod" }), correct.slice(1));
await send(
  new AvoInspector({
    ...options,
    appName: "full",
    env: "staging",
    publicEncryptionKey: local.publicKey,
    onViolation: (report) => reports.push(report),
  }),
  [correct[0], ...drifted],
);
const received = await (await fetch(`${local.url}/api/events`)).json();

function describeChild(child) {
  if (typeof child === "string") return child;
  if (Array.isArray(child)) return `{ ${child.map(describeChild).join(", ")} }`;
  return `${child.propertyName}: ${typeOf(child)}`;
}

function typeOf({ propertyType, children }) {
  return children ? `${propertyType} of ${children.map(describeChild).join(", ")}` : propertyType;
}

console.log(`\nSchemas that the server at ${local.url} received\n`);
const row = (...cells) =>
  console.log("  " + cells.map((cell, i) => cell.padEnd([7, 17, 10, 0][i])).join(""));
row("Entry", "Event", "Property", "Type");
row("─────", "───────────────", "────────", "──────");
for (const { appName, eventName, eventProperties } of received) {
  eventProperties.forEach((property, index) =>
    row(index ? "" : appName, index ? "" : eventName, property.propertyName, typeOf(property)),
  );
}

const { eventName, violations } = reports.at(-1);
console.log(`\nA violation that the SDK reported as "${eventName}" fired\n`);
console.log(`  ${violations[0].code}: ${violations[0].message}`);

const [email] = received.find((event) => event.eventName === "Signed Up").eventProperties;
console.log("\nA value that travelled encrypted\n");
console.log(`  On the wire: ${email.encryptedPropertyValue.slice(0, 60)}…`);
console.log(`  Decrypted:   ${local.decrypt(email.encryptedPropertyValue)}`);

const indent = (text) => text.replace(/^(?=.)/gm, "  ");
console.log("Issues in the example shop (`npm run demo` shows them live)\n");
console.log(indent(local.check()));

// No SDK and no plan: only what two releases of the shop sent to Segment.
const asSegment = (events) =>
  JSON.stringify({
    batch: events.map(([, event, properties]) => ({ type: "track", event, properties })),
  });
const drafted = local.run(
  ["draft", "-", "-o", "drafted.json"],
  asSegment([...correct, ...correct, ...correct]),
);
const nextRelease = [correct[0], drifted[1], correct[3]];
const checked = local.run(
  ["check", "--plan", "drafted.json", "--require-all", "-"],
  asSegment(nextRelease),
);
console.log("A plan drafted from one release's traffic, and the next release checked against it\n");
console.log(indent(`${drafted.stderr}\n${checked.stdout}`));

// The same two releases, as 100 visitors of each would send them.
const production = [correct, nextRelease].flatMap((events, minor) =>
  Array.from({ length: 100 }, (_, visitor) =>
    events.map(([, event, properties]) => ({
      event,
      properties,
      appVersion: `1.${minor}.0`,
      streamId: `visitor ${visitor}`,
    })),
  ),
);
const compared = local.run(["diff", "-"], JSON.stringify(production.flat()));
console.log("What a release changed, by `diff`, which needs no plan\n");
console.log(indent(compared.stdout));

// A click handler that was added twice. Both events fit any plan.
const [, event, properties] = correct[2];
const batch = ["2026-03-01T10:00:00.120Z", "2026-03-01T10:00:00.123Z"].map((timestamp) => ({
  type: "track",
  event,
  properties,
  anonymousId: "a-visitor",
  timestamp,
}));
const audited = local.run(["check", "-"], JSON.stringify({ batch }));
console.log("A mistake that no plan can find, by `check`, which first says what it read\n");
process.stdout.write(indent(audited.stdout), () =>
  process.exit([checked, compared, audited].every(({ status }) => status === 1) ? 0 : 1),
);
