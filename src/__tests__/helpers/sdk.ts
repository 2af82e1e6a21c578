// As built, since that is what users run.
import * as full from "../../../dist/index";
import * as lite from "../../../dist/lite/index";
import { useApi } from "./api";

export const entries = [
  ["full", full],
  ["lite", lite],
];

/** A quiet console whose calls can be read. */
export function useConsole() {
  const output = {};
  beforeEach(() => {
    for (const level of ["log", "warn", "error"]) {
      output[level] = jest.spyOn(console, level).mockImplementation(() => {}).mock.calls;
    }
  });
  afterEach(() => jest.restoreAllMocks());
  return output;
}

/** An API, a console, and a way to make inspectors that are destroyed after each test. */
export function useSdk({ AvoInspector } = full, defaults = {}) {
  const created = [];
  afterEach(async () => {
    jest.useRealTimers();
    api.answer = () => ({});
    await Promise.all(created.splice(0).map((inspector) => inspector.destroy()));
    AvoInspector.networkTimeout = 2000;
    globalThis.localStorage?.clear();
  });
  const api = useApi();
  const output = useConsole();

  function create(options) {
    const base = { apiKey: "key", env: "prod", version: "1.0.0", endpoint: api.url };
    created.push(new AvoInspector({ ...base, ...defaults, ...options }));
    return created.at(-1);
  }
  return { api, output, create };
}
