import { alternate, verdict } from "./common.mjs";

const ROUNDS = 5;
const micros = (value) => `${value.toFixed(1)} µs`;

/** CPU time for each event, with that of the driving loop still in it. */
function costOf(rig, setup, count, queued = 0) {
  return () =>
    rig.withPage(setup, async ({ page, cpuOf }) => {
      if (queued) await cpuOf(() => page.evaluate((queued) => self.track(queued), queued));
      const cpu = await cpuOf(() => page.evaluate((count) => self.track(count), count));
      // The peer may keep a last batch back. Work that was never done must not look cheap.
      if (setup.sdk !== "none" && setup.isUp !== false && rig.api.events.length < count * 0.9) {
        throw new Error(`${setup.sdk} delivered ${rig.api.events.length} of ${count} events.`);
      }
      return cpu / count;
    });
}

/** Each setup's cost for an event, less that of a loop that tracks nothing. */
async function netCosts(rig, setups, count, queued) {
  const measurements = [{ sdk: "none" }, ...setups].map((setup) =>
    costOf(rig, setup, count, queued),
  );
  const [loop, ...costs] = await alternate(ROUNDS, measurements);
  return costs.map((cost) => cost - loop);
}

async function againstPeer(rig, name, isUp, count, queued, factor) {
  const setups = ["peer", "full", "lite"].map((sdk) => ({ sdk, isUp }));
  const [peer, ...ours] = await netCosts(rig, setups, count, queued);
  ours.forEach((cost, index) => {
    const figures = `${micros(cost)} an event, peer ${micros(peer)}: ${(peer / cost).toFixed(1)}× cheaper`;
    verdict(`${name}, ${setups[index + 1].sdk}`, figures, `${factor}×`, peer / cost >= factor);
  });
}

export async function speed(rig) {
  await againstPeer(rig, "API up", true, 3000, 0, 3);
  await againstPeer(rig, "API down, 400 queued", false, 400, 400, 20);
}

export async function floor(rig) {
  const setups = ["bare", "full", "lite"].map((sdk) => ({ sdk }));
  const [bare, ...ours] = await netCosts(rig, setups, 3000);
  ours.forEach((cost, index) => {
    const figures = `${micros(cost)} an event, bare gzip and fetch ${micros(bare)}: ${(cost / bare).toFixed(2)}×`;
    verdict(`Above the floor, ${setups[index + 1].sdk}`, figures, "under 2×", cost / bare < 2);
  });
}

export async function scaling(rig) {
  const [base, wide] = await netCosts(rig, [{ sdk: "full" }, { sdk: "full", copies: 10 }], 900);
  const [many] = await netCosts(rig, [{ sdk: "full" }], 9000);
  for (const [name, growth] of [
    ["10× the events", many / base],
    ["10× the properties", wide / 10 / base],
  ]) {
    verdict(name, `${growth.toFixed(2)}× the cost for each value`, "under 1.5×", growth < 1.5);
  }
}

export async function memory(rig) {
  await rig.withPage({ sdk: "full", isUp: false }, async ({ page, heap }) => {
    const sizes = [];
    for (let step = 0; step < 5; step++) {
      await page.evaluate(() => self.track(20_000, 0));
      await page.waitForTimeout(1100);
      sizes.push((await heap()) / 1e6);
    }
    const figures = `${sizes.map((size) => size.toFixed(1)).join(", ")} MB after each 20,000`;
    verdict("100,000 events, dead API", figures, "within 10%", Math.max(...sizes) < sizes[0] * 1.1);
  });
}

export async function badInput(rig) {
  await rig.withPage({ sdk: "full" }, async ({ page }) => {
    // A browser that has just started keeps the other cores busy.
    await page.waitForTimeout(3000);
    const times = await page.evaluate(() => {
      const nest = (levels, wrap) => Array.from({ length: levels }).reduce(wrap, {});
      const inputs = {
        "10,000 levels": nest(10_000, (inner) => ({ inner })),
        "a million items": { list: Array(1e6).fill(1) },
        "2^22 shared references": nest(22, (a) => ({ a, b: a })),
      };
      return Object.entries(inputs).map(([name, properties]) => {
        const runs = Array.from({ length: 5 }, () => {
          const start = performance.now();
          self.inspector.trackSchemaFromEvent(name, properties);
          return performance.now() - start;
        });
        return `${name} ${runs.sort((a, b) => a - b)[2].toFixed(1)} ms`;
      });
    });
    console.log(`     One track call: ${times.join(", ")}`);
  });
}
