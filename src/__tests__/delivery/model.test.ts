// Whole tabs are simulated here, so that a run can cover hours. The Chromium tests show that real
// tabs behave like these. MODEL_RUNS and MODEL_SEED ask for a longer or another search.
import fc from "fast-check";
import { bundle } from "../helpers/chromium";
import { loadScript, World } from "./World";

const numRuns = Number(process.env.MODEL_RUNS ?? 400);
const seed = Number(process.env.MODEL_SEED ?? 4);
const HOUR_MS = 3_600_000;

const TAB_STEPS = {
  track: (world, count, tab) => world.track(tab, count),
  flush: (_world, _, tab) => void tab.inspector.flush(),
  batchSize: (_world, size, tab) => tab.inspector.setBatchSize(size),
  flushTime: (world, seconds, tab) => world.setFlushSeconds(tab, seconds),
  show: (world, state, tab) => world.setVisibility(tab, state),
  freeze: (world, ms, tab) => world.freeze(tab, ms),
  secondTab: (world, _, tab) => (world.tabs.length < 2 ? world.open() : world.close(tab)),
  crash: (world, _, tab) => (world.crash(tab), world.open()),
  async reload(world, flushesAtOnce, tab) {
    await world.close(tab);
    world.open();
    if (!flushesAtOnce) return;
    world.track(world.tabs.at(-1), 1);
    world.tabs.at(-1).inspector.flush();
  },
};
const WORLD_STEPS = {
  wait: (world, ms) => world.clock.advance(ms),
  status: (world, status) => (world.api.status = status),
  latency: (world, ms) => (world.api.ms = ms),
  clear: (world) => world.clearStorage(),
  jump: (world, ms) => world.jump(ms),
};

const step = (name, weight, ...choices) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), fc.constantFrom(...choices), fc.nat(1)),
});
const sequences = fc.array(
  fc.oneof(
    step("track", 5, 1, 2, 5, 29, 40, 180),
    step("wait", 5, 50, 900, 5000, 20_000, 58_000),
    step("flush", 1, null),
    step("batchSize", 1, 1, 30, 500),
    step("flushTime", 1, 1, 30, 120),
    step("show", 1, "hidden", "visible"),
    step("freeze", 1, 3000, 60_000),
    step("secondTab", 1, null),
    step("reload", 1, false, true),
    step("crash", 1, null),
    step("status", 1, 200, 503, 429, 0, 400),
    step("latency", 1, 2, 100, 2300, 9000, 15_000),
    step("clear", 1, null),
    step("jump", 1, HOUR_MS, -HOUR_MS, 40_000, -40_000),
  ),
  { maxLength: 25, size: "max" },
);
const browsers = fc.record({ hasLocks: fc.boolean(), seed: fc.integer({ min: 1, max: 1e9 }) });

async function play(world, sequence) {
  world.open();
  for (const [name, argument, index] of sequence) {
    const tab = world.tabs[index % world.tabs.length];
    if (name in WORLD_STEPS) await WORLD_STEPS[name](world, argument);
    else if (tab.frozenUntil <= world.clock.time) await TAB_STEPS[name](world, argument, tab);
    await world.clock.advance(1);
    expect(world.neglected()).toEqual([]);
  }
}

/** The API recovers, and the pages stay open. Only one that has stopped retrying is reloaded. */
async function settle(world) {
  world.api = { status: 200, ms: 100 };
  await world.clock.advance(135_000);
  expect(world.neglected()).toEqual([]);
  if (!world.stored().length) return;
  while (world.tabs.length) await world.close(world.tabs[0]);
  world.open();
  await world.clock.advance(5000);
}

describe.each(["avo-inspector", "avo-inspector/lite"])("%s", (entry) => {
  test(
    "every event keeps a step planned, and arrives once but for the documented cases",
    async () => {
      const script = loadScript(bundle(`self.AvoInspector = require("${entry}").AvoInspector`));

      const property = fc.asyncProperty(sequences, browsers, async (sequence, browser) => {
        const world = new World(script, browser);
        await play(world, sequence);
        await settle(world);

        const namesWhere = (isWrong) =>
          [...world.events].filter(([, event]) => isWrong(event)).map(([name]) => name);
        const doubled = namesWhere((event) => event.arrivals > 1 && !event.mayBeDoubled);
        const lost = namesWhere((event) => !event.arrivals && !event.mayBeLost);
        expect({ doubled, stored: world.stored() }).toEqual({ doubled: [], stored: [] });
        expect(world.faults).toEqual([]);
        if (!world.hasOverflowed) expect({ lost }).toEqual({ lost: [] });
      });
      await fc.assert(property, { seed, numRuns });
    },
    90_000 + numRuns * 200,
  );
});
