import { compareReleases } from "../../../tools/diff/compareReleases";
import { Releases } from "../../../tools/diff/Releases";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { simulate, withFourChanges } from "../../helpers/releases";

const cli = useCli();
const diff = (events, ...flags) =>
  cli.run(["diff", ...flags, cli.write("events.ndjson", ndjson(events))]);
const namesOf = (changes) =>
  changes.map((each) => [each.change, each.eventName, each.propertyName].join(" ").trim());
const FOUR = ["type added total", "rate paid", "vanished searched", "vanished viewed coupon"];

/** Without the CLI, which would take minutes for so many runs. */
function alarmsFor(events) {
  const releases = new Releases();
  for (const sent of events)
    releases.onEvent({
      source: "inspector",
      kind: "app",
      eventName: sent.event,
      properties: sent.properties,
      sent,
    });
  const { changes } = compareReleases([...releases.places.events.values()], ...releases.choose());
  return namesOf(changes.filter(({ change }) => change !== "appeared"));
}

const seeds = (count) => Array.from({ length: count }, (_, index) => 7919 * (index + 1));

test.each([
  [12, 12, 1, 300],
  [300, 300, 1, 300],
  [300, 300, 0.2, 200],
  [3000, 40, 1, 100],
  [10_000, 10_000, 1, Number(process.env.DIFF_RUNS ?? 10)],
])(
  "%i and %i visitors, sampled at %d, raise at most 1 false alarm in 100",
  (before, after, samplingRate, runs) => {
    const alarms = seeds(runs).filter(
      (seed) =>
        alarmsFor([
          ...simulate(seed, "1.0", before),
          ...simulate(-seed, "1.1", after, { samplingRate }),
        ]).length,
    );
    expect(alarms.length).toBeLessThanOrEqual(runs / 100);
  },
  600_000,
);

test("finds four changes at 300 visitors", () => {
  for (const seed of seeds(20))
    expect(
      alarmsFor([
        ...simulate(seed, "1.0", 300),
        ...simulate(-seed, "1.1", 300, { change: withFourChanges }),
      ]),
    ).toEqual(FOUR);
});

test("compares the two newest versions, shows both figures, and exits with 1", () => {
  const events = [
    ...simulate(2, "1.10.0", 300, { change: withFourChanges }),
    ...simulate(1, "1.9.0", 300),
    ...simulate(3, "1.10.0-beta", 0),
    ...simulate(4, "1.2.0", 300),
    ...simulate(5, "dev", 5),
  ];
  const { status, stdout } = diff(events);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(
      /Change +Event +Property +1.9.0 +1.10.0\nType +added +total +number +string/,
    ),
  ]);
  expect(namesOf(JSON.parse(diff(events, "--json").stdout).changes)).toEqual(
    expect.arrayContaining(FOUR),
  );
  expect(diff(events, "--to", "1.9.0")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("From 1.2.0"),
  });
});

test("what is only new does not fail", () => {
  const change = (event) => [event, { event: "new", properties: {} }];
  const { status, stdout } = diff([
    ...simulate(1, "a1f", 300),
    ...simulate(1, "9bc", 300, { change }),
  ]);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/New +new +none +[\d.]+ per visitor/),
  ]);
});

test("with few visitors, reports only a changed type, and lists the rest", () => {
  const eventsWith = (change) => [...simulate(1, "1", 12), ...simulate(1, "2", 12, { change })];
  expect(namesOf(JSON.parse(diff(eventsWith(withFourChanges), "--json").stdout).changes)).toEqual([
    FOUR[0],
  ]);
  const lacking = eventsWith((event) => (event.event === "searched" ? [] : [event]));
  expect(diff(lacking)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Not judged[^]*Vanished +searched/),
  });
  expectOneLineError(diff(lacking, "--strict"), /too few visitors/);
});

test.each([
  [[], /needs two app versions. Found: 1.0./],
  [["--from", "0.9"], /No event has the app version "0.9"/],
])("names the versions that it found, with %j", (flags, cause) => {
  expectOneLineError(diff(simulate(1, "1.0", 5), ...flags), cause);
});

test("does not compare the versions of two apps", () => {
  const events = ["1", "2"].map((appVersion) => ({
    event: "a",
    properties: {},
    appVersion,
    appName: `app ${appVersion}`,
  }));
  expectOneLineError(diff(events), /"app 1", "app 2". Choose one with --app/);
});

test("finds a type that was rare before, and names the versions that it leaves out", () => {
  const asText = ({ event, properties }) => [{ event, properties: { ...properties, total: "1" } }];
  const { status, stdout, stderr } = diff([
    ...simulate(1, "1.0", 300),
    ...simulate(2, "1.0", 2, { change: asText }),
    ...simulate(3, "1.1", 300, { change: asText }),
    ...simulate(4, "a1b2c3d", 5),
  ]);
  expect(stdout).toMatch(/Type +viewed +total +mostly number +mostly string/);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Not compared: a1b2c3d.")]);
});

test("reads Amplitude's versions, and finds that page views have vanished", () => {
  const visits = (version_name, names) =>
    seeds(50).flatMap((id) =>
      names.map((event_type) => ({
        event_type,
        version_name,
        device_id: `${id}`,
        event_properties: {},
      })),
    );
  const events = [...visits("1", ["a", "[Amplitude] Page Viewed"]), ...visits("2", ["a"])];
  expect(namesOf(JSON.parse(diff(events, "--json").stdout).changes)).toEqual([
    "vanished [Amplitude] Page Viewed",
  ]);
});
