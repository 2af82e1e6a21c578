import { createServer } from "node:http";
import { allowOtherOrigins, readBody, sendJson } from "../../tools/server/http";
import { eventually, never, sleep } from "./wait";

export async function listenOnLoopback(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { port, url: `http://127.0.0.1:${port}`, close };
}

/**
 * An Inspector API on loopback that can fail. `answer` gives each batch's fate: `{ status, body,
 * headers, wait }`, or "drop" to cut the connection. Events count as received once a 2xx is decided on.
 */
export async function startApi() {
  const api = {
    requests: [],
    events: [],
    specRequests: [],
    answer: () => ({}),
    spec: () => ({ body: "null" }),
    names: () => api.events.map((event) => event.eventName),
  };

  async function reply(response, { status = 200, body = "{}", headers = {}, wait }) {
    await wait;
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    sendJson(response, status, body);
  }

  const server = await listenOnLoopback(async (request, response) => {
    allowOtherOrigins(request, response);
    const url = new URL(request.url, "http://localhost");
    if (request.method === "OPTIONS") return response.end();
    if (url.pathname.endsWith("/trackingPlan/eventSpec")) {
      const query = Object.fromEntries(url.searchParams);
      api.specRequests.push(query);
      return reply(response, api.spec(query));
    }
    if (url.pathname === "/never") return request.resume();

    const text = String(await readBody(request).catch(() => "[]"));
    const events = JSON.parse(text);
    api.requests.push({ path: url.pathname, headers: request.headers, text, events });
    const answer = await api.answer(events, request.socket);
    if (answer === "drop") return request.socket.destroy();
    if ((answer.status ?? 200) < 300) api.events.push(...events);
    return reply(response, answer);
  });
  return Object.assign(api, server);
}

/**
 * Makes the API hang. The function that it gives ends that, once every client has given up.
 * Chromium closes a keepalive request only 30 s after the page has aborted it.
 */
export function hang(api) {
  const sockets = [];
  api.answer = (_, socket) => (sockets.push(socket), never);
  return async () => {
    await sleep(500);
    await eventually(
      () => expect(sockets.filter((socket) => !socket.destroyed)).toHaveLength(0),
      40,
    );
    api.answer = () => ({});
  };
}

/** A fresh API for each test, behind one object. */
export function useApi() {
  let current;
  beforeEach(async () => void (current = await startApi()));
  afterEach(() => current.close());
  return new Proxy(
    {},
    { get: (_, key) => current[key], set: (_, key, value) => Reflect.set(current, key, value) },
  );
}
