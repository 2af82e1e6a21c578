// Next.js fails a prerender that reads the time or draws a random value.
import { entries, useSdk } from "../helpers/sdk";
import { sleep } from "../helpers/wait";

describe.each(entries)("%s", (_, entry) => {
  const { create } = useSdk(entry);

  test.each(["prod", "dev"])("constructs in %s with no clock and no chance", async (env) => {
    const readers = [
      [Date, "now"],
      [performance, "now"],
      [Math, "random"],
      [crypto, "randomUUID"],
      [crypto, "getRandomValues"],
      [globalThis, "Date"],
    ];
    const spies = readers.map(([owner, name]) => jest.spyOn(owner, name));
    create({ env });
    const calls = spies.map((spy) => spy.mock.calls.length);
    jest.restoreAllMocks();
    await sleep(0);
    expect(calls).toEqual(readers.map(() => 0));
  });
});
