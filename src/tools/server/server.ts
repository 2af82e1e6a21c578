import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { isIP, type AddressInfo } from "node:net";
import { attempt } from "../../support/safely.js";
import { createWarn } from "../../validation/warnings.js";
import { causeOf, InputError } from "../InputError.js";
import { printWarning } from "../report/terminal.js";
import { decodeRequest } from "../traffic/decodeRequest.js";
import { BodyError } from "../vendors/common/body.js";
import { VENDORS } from "../vendors/registry.js";
import { allowOtherOrigins, HttpError, sendJson } from "./http.js";
import type { LocalInspector } from "./LocalInspector.js";
import { guardPlan, isEveryAddress, refuseStrangers } from "./origins.js";
import { openRoutes, pageRoutes } from "./routes.js";
import { takeTraffic } from "./takeTraffic.js";

const HEADERS = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
};
/** A pixel carries its whole event in the URL. */
const MAX_HEADER_BYTES = 256 * 1024;

const isPixel = (url: URL) => !!decodeRequest({ method: "GET", url, body: Buffer.alloc(0) });

function refusalOf(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (!(error instanceof BodyError)) return new HttpError(500, causeOf(error));
  const { message, kind } = error;
  return new HttpError(
    kind === "large" ? 413 : 400,
    `${message[0].toUpperCase()}${message.slice(1)}.`,
  );
}

/** Gives the server's URL. */
export async function startServer(
  inspector: LocalInspector,
  host: string,
  port: number,
  allowedOrigins: string[],
): Promise<string> {
  const closed = pageRoutes(inspector);
  const routes = {
    ...openRoutes(inspector, guardPlan(allowedOrigins, host, createWarn(printWarning))),
    ...closed,
  };
  const hasPath = (some: typeof routes, path: string) =>
    Object.keys(some).some((key) => key.split(" ")[1] === path);

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = attempt(() => new URL(`http://localhost${request.url}`));
    if (!url) throw new HttpError(400, "The URL is malformed.");
    const path = url.pathname.replace(/(.)\/$/, "$1");

    const exchange = { request, response, query: Object.fromEntries(url.searchParams) };
    const isBatchAtRoot =
      path === "/" && (/^(POST|OPTIONS)$/.test(request.method!) || isPixel(url));

    if (hasPath(closed, path) && !isBatchAtRoot) {
      refuseStrangers(request, host);
    } else {
      allowOtherOrigins(request, response);
      if (request.method === "OPTIONS") return void response.writeHead(204).end();
    }
    const route = routes[`${request.method} ${path}`];
    if (route && !isBatchAtRoot) return route(exchange);
    if (hasPath(routes, path) && !isBatchAtRoot)
      throw new HttpError(405, `This route does not take ${request.method}.`);

    // Some libraries ask their host for settings, and wait or complain until they have them.
    const settings = VENDORS.map((vendor) => vendor.answerSettings?.(url, request.headers.host));
    const { status, type, body } =
      settings.find(Boolean) ?? (await takeTraffic(inspector, exchange, url, path));
    response.writeHead(status, { "Content-Type": type }).end(body);
  }

  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, (request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    handle(request, response).catch((error: unknown) => {
      const { status, message } = refusalOf(error);
      sendJson(response, status, JSON.stringify({ error: message }));
    });
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", (error) =>
      reject(new InputError(`Cannot listen on ${host}:${port}: ${causeOf(error)}.`)),
    );
    server.listen(port, host, resolve);
  });

  const shown = isEveryAddress(host) ? "localhost" : isIP(host) === 6 ? `[${host}]` : host;
  return `http://${shown}:${(server.address() as AddressInfo).port}`;
}
