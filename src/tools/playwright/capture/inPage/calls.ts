// Keeps a list of the requests that scripts make, and reports those that the browser may not.
import { attempt, ignore } from "../../../../support/safely.js";
import { read, type RequestWithBody } from "./bodies.js";
import { listen, realNow, tell, wrap } from "./browser.js";
import { isCutOff } from "./cutOff.js";
import { isHiding } from "./hide.js";
import type { AgentOptions, Call } from "./messages.js";
import { reportStrictMode } from "./strictMode.js";
import { noteFailedRequest } from "./timers.js";
import { isUnloading, takeUnloadRequest } from "./unload.js";

/** The browser has reported a request by then, or never will. */
const RECENT_MS = 2000;

interface Made extends Call, RequestWithBody {
  wasNotSent?: boolean;
  isReportedIfBlocked?: boolean;
  outlivesPage?: boolean;
}

let made: Made[] = [];
const isCurrent = ({ at, isOpen }: Made) => isOpen || realNow() - at < RECENT_MS;

/** Those that are open, and those that the browser may not have reported yet. */
export const listCalls = (): Call[] =>
  made
    .filter((call) => isCurrent(call) && !call.wasNotSent && call.url.startsWith("http"))
    .map(({ url, at, isOpen }) => ({ url, at, isOpen }));

function note(method: unknown, address: unknown, details: Partial<Made>): Made {
  // The browser's own function reports a bad URL to the page.
  const url =
    attempt(() => new URL(String(address), document.baseURI).href.replace(/#.*/, "")) ?? "";
  const call = {
    method: String(method).toUpperCase(),
    url,
    at: realNow(),
    isOpen: true,
    ...details,
  };
  reportStrictMode();
  made = [...made.filter(isCurrent), call];
  return call;
}

/** Resolves with what Node says of the request. Without CDP, Playwright may report it with no body. */
async function report(call: Made, { hasCdp }: AgentOptions): Promise<unknown> {
  const isUnloadBeacon = call.outlivesPage && isHiding;
  const request = await read(call);
  const type = !hasCdp && request.bytes ? "unreported" : "maySend";
  return tell({ type, request, isUnloadBeacon });
}

/**
 * Gives the result of `send`, or a promise of it if Node must be asked first. It gives nothing for a
 * request that is blocked during unload. `send` may get a body to use in place of a real response.
 */
function dispatch<T>(call: Made, options: AgentOptions, send: (body?: string) => T) {
  if (!call.url.startsWith("http")) return send();
  if (isUnloading()) call.wasNotSent = takeUnloadRequest(call, options);
  if (call.wasNotSent) return undefined;
  if (!isCutOff || new RegExp(options.vendorUrls).test(call.url)) {
    if (!options.hasCdp && call.body && !isUnloading()) void report(call, options);
    return send();
  }
  return report(call, options).then((answer) => {
    if (answer) return send(typeof answer === "string" ? answer : undefined);
    call.wasNotSent = true;
    // The app's own request waits for ever, because a failure could make the app track an error.
    return new Promise<T>(ignore);
  });
}

function reportBlocked(violation: SecurityPolicyViolationEvent): void {
  const { blockedURI, disposition, effectiveDirective } = violation;
  if (disposition !== "enforce" || effectiveDirective !== "connect-src") return;
  const placeOf = (url: string) => url.replace(/[?#].*/, "");
  for (const call of made) {
    if (call.isReportedIfBlocked || placeOf(call.url) !== placeOf(blockedURI)) continue;
    call.isReportedIfBlocked = call.wasNotSent = true;
    void read(call).then((request) => tell({ type: "blockedByCsp", request }));
  }
}

/** Returns a function that lists the scripts added since, which Playwright reports a little later. */
export function watchNewScripts(): () => void {
  const [known, at] = [new Set(Array.from(document.scripts)), realNow()];
  return () =>
    Array.from(document.scripts)
      .filter((script) => !known.has(script) && script.src && /^$|module|script$/.test(script.type))
      .forEach(({ src }) => note("GET", src, { at, isOpen: false, isReportedIfBlocked: true }));
}

export function watchCalls(options: AgentOptions): void {
  wrap(globalThis, "fetch", (target, self, args) => {
    const [input, init] = args as [unknown, RequestInit | undefined];
    const request = input instanceof Request ? input : undefined;
    const isClonable = request?.method === "POST" && !request.bodyUsed && !request.body?.locked;
    const call = note(init?.method ?? request?.method ?? "GET", request?.url ?? input, {
      body: init?.body ?? (isClonable ? request.clone() : undefined),
      hasHeaders: !!init?.headers,
      outlivesPage: init?.keepalive ?? request?.keepalive,
    });
    function send(body?: string): Promise<Response> {
      if (body === undefined) return Reflect.apply(target, self, args) as Promise<Response>;
      call.wasNotSent = true;
      return Promise.resolve(new Response(body));
    }
    const sent = (dispatch(call, options, send) ?? send("{}")) as Promise<Response>;
    return sent.then(
      (response) => {
        call.isOpen = false;
        if (response.status >= 400) noteFailedRequest();
        return response;
      },
      (error: unknown) => {
        Object.assign(call, { isOpen: false, wasNotSent: true });
        noteFailedRequest();
        throw error;
      },
    );
  });

  wrap(Navigator.prototype, "sendBeacon", (target, self, args) => {
    const call = note("POST", args[0], { body: args[1], isOpen: false, outlivesPage: true });
    function send(): boolean {
      // It stays set if the browser throws.
      call.wasNotSent = true;
      call.wasNotSent = !Reflect.apply(target, self, args);
      return !call.wasNotSent;
    }
    return dispatch(call, options, send) !== false;
  });

  const opened = new WeakMap<object, unknown[]>();
  wrap(XMLHttpRequest.prototype, "open", (target, self, args) => {
    Reflect.apply(target, self, args);
    opened.set(self as object, args);
  });
  wrap(XMLHttpRequest.prototype, "send", (target, self, args) => {
    const xhr = self as XMLHttpRequest;
    const [method, url] = opened.get(xhr) ?? [];
    const call = note(method, url, { body: args[0], isReportedIfBlocked: true });
    xhr.addEventListener("abort", () => (call.wasNotSent = true));
    xhr.addEventListener("loadend", () => (call.isOpen = false));
    void dispatch(call, options, () => Reflect.apply(target, xhr, args));
  });

  // A pixel is an image with parameters, which Playwright reports a little after it is requested.
  const source = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, "src")!;
  wrap(source, "set", (target, self, args) => {
    Reflect.apply(target, self, args);
    const image = self as HTMLImageElement;
    if (image.complete || image.loading === "lazy" || !/[?;].*=.*[&;]/.test(image.src)) return;
    const call = note("GET", image.src, { isOpen: false, isReportedIfBlocked: true });
    for (const type of ["load", "error"])
      image.addEventListener(type, () => (call.wasNotSent = true));
  });
  Object.defineProperty(HTMLImageElement.prototype, "src", source);

  listen("securitypolicyviolation", reportBlocked);
}
