// Whole tabs are simulated here, each a fresh global scope that runs the built SDK, so that a run
// can cover hours. The Chromium tests show that real tabs behave like these.
import { createContext, Script } from "node:vm";
import fc from "fast-check";
import { bundle } from "../helpers/chromium";

const STORAGE_LIMIT = 1000;

function createStorage() {
  return Object.create({
    getItem(key) {
      return Object.hasOwn(this, key) ? this[key] : null;
    },
    setItem(key, value) {
      this[key] = value;
    },
    removeItem(key) {
      delete this[key];
    },
  });
}

function createLocks() {
  const held = new Set();
  return {
    async request(name, ...rest) {
      await null;
      if (held.has(name)) return rest.at(-1)(null);
      held.add(name);
      await rest.at(-1)({ name });
      held.delete(name);
    },
  };
}

class World {
  storage = createStorage();
  status = 200;
  tabs = [];
  tracked = [];
  delivered = [];
  /** Events that a stated limit lets go: refused, or handed to a failing API while leaving. */
  excused = new Set();
  hasOverflowed = false;

  constructor(script, hasLocks) {
    this.script = script;
    this.locks = hasLocks ? createLocks() : undefined;
  }

  open() {
    const tab = {
      events: new EventTarget(),
      document: { visibilityState: "visible" },
      requests: new Set(),
    };
    const scope = {
      document: tab.document,
      navigator: { onLine: true, locks: this.locks },
      localStorage: this.storage,
      console: { warn: (text) => (this.hasOverflowed ||= text.includes("oldest")) },
      Date,
      Promise,
      setTimeout: (action, ms) => setTimeout(() => tab.isGone || action(), ms),
      clearTimeout,
      addEventListener: (name, listener) => tab.events.addEventListener(name, listener),
      fetch: (_, request) => this.answer(tab, request),
    };
    this.script.runInContext(createContext(Object.assign(scope, { window: scope, self: scope })));
    tab.inspector = new scope.AvoInspector({
      apiKey: "key",
      env: "prod",
      version: "1",
      endpoint: "/",
    });
    this.tabs.push(tab);
  }

  /** Takes 100 ms, so that things can happen while a request is under way. */
  answer(tab, { body, keepalive }) {
    const names = JSON.parse(body).map((event) => event.eventName);
    const { status } = this;
    const request = { names, keepalive, status };
    tab.requests.add(request);
    if (keepalive && status === 200) this.delivered.push(...names);
    if (status === 400) names.forEach((name) => this.excused.add(name));
    return new Promise((resolve, reject) =>
      setTimeout(() => {
        tab.requests.delete(request);
        if (tab.isGone) return;
        if (!keepalive && status === 200) this.delivered.push(...names);
        if (status) resolve({ status, json: async () => ({}) });
        else reject(new TypeError("Failed to fetch"));
      }, 100),
    );
  }

  setVisibility(tab, state) {
    tab.document.visibilityState = state;
    tab.events.dispatchEvent(new Event("visibilitychange"));
  }

  async close(tab) {
    tab.events.dispatchEvent(new Event("pagehide"));
    this.setVisibility(tab, "hidden");
    await jest.advanceTimersByTimeAsync(0);
    tab.isGone = true;
    this.tabs.splice(this.tabs.indexOf(tab), 1);
    for (const { names, keepalive, status } of tab.requests) {
      if (keepalive && status !== 200) names.forEach((name) => this.excused.add(name));
    }
  }

  stored() {
    const keys = Object.keys(this.storage).filter((key) => key.includes("Queue"));
    return keys.flatMap((key) =>
      JSON.parse(this.storage[key]).events.map((event) => event.eventName),
    );
  }
}

const STEPS = {
  track(world, tab, count) {
    for (let i = 0; i < count; i++) {
      world.tracked.push(`e${world.tracked.length}`);
      tab.inspector.trackSchemaFromEvent(world.tracked.at(-1), { a: 1 });
    }
  },
  wait: (_world, _tab, ms) => jest.advanceTimersByTimeAsync(ms),
  server: (world, _tab, status) => (world.status = status),
  show: (world, tab, state) => world.setVisibility(tab, state),
  flush: (_world, tab) => void tab.inspector.flush(),
  reload: (world, tab) => world.close(tab).then(() => world.open()),
  secondTab: (world, tab) => (world.tabs.length < 2 ? world.open() : world.close(tab)),
};

const step = (name, argument = fc.constant(null)) =>
  fc.tuple(fc.constant(name), fc.nat(1), argument);
const steps = fc.array(
  fc.oneof(
    { weight: 3, arbitrary: step("track", fc.constantFrom(1, 2, 29, 30, 180)) },
    { weight: 3, arbitrary: step("wait", fc.constantFrom(0, 50, 150, 900, 5000, 40_000)) },
    step("server", fc.constantFrom(200, 200, 503, 429, 0, 400)),
    step("show", fc.constantFrom("hidden", "visible")),
    step("flush"),
    step("reload"),
    step("secondTab"),
  ),
  { maxLength: 25, size: "max" },
);

describe.each(["avo-inspector", "avo-inspector/lite"])("%s", (entry) => {
  beforeEach(() => jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] }));
  afterEach(() => jest.useRealTimers());

  test("every event is delivered once, still stored, or dropped by a stated limit", async () => {
    const script = new Script(bundle(`self.AvoInspector = require("${entry}").AvoInspector`));

    const property = fc.asyncProperty(steps, fc.boolean(), async (sequence, hasLocks) => {
      jest.clearAllTimers();
      const world = new World(script, hasLocks);
      world.open();
      for (const [name, index, argument] of sequence) {
        await STEPS[name](world, world.tabs[index % world.tabs.length], argument);
      }
      while (world.tabs.length) await world.close(world.tabs[0]);

      const stored = world.stored();
      const kept = [...world.delivered, ...stored];
      const keptOnce = new Set(kept);
      expect(kept.length).toBe(keptOnce.size);
      const lost = world.tracked.filter((name) => !keptOnce.has(name) && !world.excused.has(name));
      if (!world.hasOverflowed) expect(lost).toEqual([]);
      else expect(world.tracked.length).toBeGreaterThan(STORAGE_LIMIT);

      // The next visit, with the API up, delivers all that is stored.
      world.status = 200;
      world.open();
      await jest.advanceTimersByTimeAsync(10_000);
      expect(world.delivered.sort()).toEqual(kept.sort());
      expect(world.stored()).toEqual([]);
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });
});
