/** A seeded generator of numbers from 0 to 1. */
function randomFrom(seed) {
  return () => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    const more = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((more ^ (more >>> 15)) >>> 0) / 2 ** 32;
  };
}

const CHANCES = {
  viewed: 0.9,
  searched: 0.3,
  added: 0.25,
  paid: 0.15,
  shared: 0.03,
  cancelled: 0.005,
};

/** A shop's events. A few visitors send very many, and some always have a coupon. `change` may give other events for each. */
export function simulate(
  seed,
  appVersion,
  visitors,
  { change = (event) => [event], samplingRate = 1 } = {},
) {
  const random = randomFrom(seed);
  const events = [];
  for (let visitor = 0; visitor < visitors; visitor++) {
    const [visits, hasCoupon] = [Math.min(Math.floor(random() ** -0.6), 200), random() < 0.3];
    for (let visit = 0; visit < visits; visit++) {
      for (const [event, chance] of Object.entries(CHANCES)) {
        if (random() >= chance) continue;
        const properties = {
          total: 9.5,
          ...(hasCoupon && { coupon: "TEN" }),
          ...(random() < 0.02 && { note: "a" }),
        };
        for (const each of change({ event, properties }))
          if (random() < samplingRate)
            events.push({ ...each, appVersion, samplingRate, streamId: `${seed} ${visitor}` });
      }
    }
  }
  return events;
}

/** Drops an event and an optional property, changes a type, and doubles an event. */
export function withFourChanges({ event, properties }) {
  if (event === "searched") return [];
  const { coupon, total, ...rest } = properties;
  const changed = {
    ...rest,
    total: event === "added" ? `${total}` : total,
    ...(event !== "viewed" && coupon && { coupon }),
  };
  return Array(event === "paid" ? 2 : 1).fill({ event, properties: changed });
}
