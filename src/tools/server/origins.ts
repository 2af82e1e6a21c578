// Any website that the developer has open can call the server, so only some may read from it.
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { attempt } from "../../support/safely.js";
import type { Warn } from "../../validation/rules.js";
import { InputError } from "../InputError.js";
import { clip } from "../inspection/issues/IssueList.js";
import { HttpError } from "./http.js";

const LOOPBACK = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/;

export const isEveryAddress = (host: string) => host === "0.0.0.0" || host === "::";

/** In DNS rebinding, a site points its own name at this machine. */
function namesThisMachine({ headers }: IncomingMessage, listeningOn: string): boolean {
  const name =
    attempt(() => new URL(`http://${headers.host}`).hostname.replace(/^\[|\]$/g, "")) ?? "";
  const names = ["localhost", "127.0.0.1", "::1", listeningOn.toLowerCase()];
  return names.includes(name) || (isEveryAddress(listeningOn) && isIP(name) > 0);
}

/** For the routes that show events, which only the server's own page may call. */
export function refuseStrangers(request: IncomingMessage, listeningOn: string): void {
  const { origin, host } = request.headers;
  if (!namesThisMachine(request, listeningOn))
    throw new HttpError(403, "The Host header does not name this machine.");
  if (origin !== undefined && origin !== new URL(`http://${host}`).origin)
    throw new HttpError(403, "Other origins may not read events.");
}

/** A page that was opened from a file has the origin `null`. */
export function readOrigin(given: string): string {
  const url = attempt(() => new URL(given));
  if (url?.host) return `${url.protocol}//${url.host}`;
  if (given === "null") return given;
  throw new InputError(
    `--allow-origin needs an origin, such as https://staging.example.com, not "${given}".`,
  );
}

/** For the route that shows the plan. `warn` tells the developer of a refusal. */
export function guardPlan(allowed: string[], listeningOn: string, warn: Warn) {
  return (request: IncomingMessage): void => {
    const { host, "user-agent": agent = "" } = request.headers;
    // A browser sends no origin to a page's own host.
    const isRebound = agent.startsWith("Mozilla/") && !namesThisMachine(request, listeningOn);
    const origin = request.headers.origin ?? (isRebound ? `http://${host}` : undefined);
    if (origin === undefined || allowed.includes(origin)) return;
    if (LOOPBACK.test(attempt(() => new URL(origin).hostname) ?? "")) return;
    const message = `${clip(origin)} may not read the plan. If that is your app, start dev with --allow-origin ${clip(origin)}`;
    warn(message);
    throw new HttpError(403, message);
  };
}
