import type { Call, Tell } from "./messages.js";
import type { BodyReader, RequestWithBody } from "./readBodies.js";
import type { Wrap } from "./wrap.js";

export interface Calls {
  /** Those that are open, and those that the browser may not have reported yet. */
  list(): Call[];
  /** From now on, only requests to analytics vendors leave the page. */
  cutOff(): void;
}

/** `divert` sees each request first, and returns `true` to keep it from being sent. */
export function watchCalls(
  wrap: Wrap,
  tell: Tell,
  bodies: BodyReader,
  divert: (request: RequestWithBody) => boolean,
  closeOtherExits: () => void,
): Calls {
  const RECENT_MS = 2000;
  const { now } = Date;
  type Made = Call & RequestWithBody & { wasNotSent?: boolean; isReportedIfBlocked?: boolean };
  let made: Made[] = [];
  let isCutOff = false;
  const isCurrent = ({ at, isOpen }: Made) => isOpen || now() - at < RECENT_MS;

  function note(method: unknown, url: unknown, body: unknown): Made {
    const call = { method: String(method).toUpperCase(), url: "", at: now(), body, isOpen: true };
    try {
      call.url = new URL(String(url), document.baseURI).href.replace(/#.*/, "");
    } catch {
      // The browser's own function reports a bad URL to the page.
    }
    made = [...made.filter(isCurrent), call];
    return call;
  }

  /** The app's own request waits for ever, because a failure could make the app track an error. */
  async function permit(call: Made): Promise<void> {
    if (!call.url.startsWith("http")) return;
    if (await tell({ type: "maySend", request: await bodies.read(call) })) return;
    made = made.filter((each) => each !== call);
    await new Promise(() => undefined);
  }

  wrap(globalThis, "fetch", (target, self, args) => {
    const [input, init] = args as [unknown, RequestInit | undefined];
    const request = input instanceof Request ? input : undefined;
    const isClonable = request?.method === "POST" && !request.bodyUsed && !request.body?.locked;
    const body = init?.body ?? (isClonable ? request.clone() : undefined);
    const call = note(init?.method ?? request?.method ?? "GET", request?.url ?? input, body);
    const send = () => Reflect.apply(target, self, args) as Promise<Response>;
    call.wasNotSent = divert({ ...call, hasHeaders: !!init?.headers });
    if (call.wasNotSent) return Promise.resolve(new Response("{}"));
    return (isCutOff ? permit(call).then(send) : send()).then(
      (response) => ((call.isOpen = false), response),
      (error: unknown) => {
        Object.assign(call, { isOpen: false, wasNotSent: true });
        throw error;
      },
    );
  });

  wrap(Navigator.prototype, "sendBeacon", (target, self, args) => {
    const call = Object.assign(note("POST", args[0], args[1]), { isOpen: false });
    function send(): boolean {
      call.wasNotSent = true;
      call.wasNotSent = !Reflect.apply(target, self, args);
      return !call.wasNotSent;
    }
    if (divert(call)) call.wasNotSent = true;
    else if (!isCutOff) return send();
    else void permit(call).then(send);
    return true;
  });

  const opened = new WeakMap<object, unknown[]>();
  wrap(XMLHttpRequest.prototype, "open", (target, self, args) => {
    Reflect.apply(target, self, args);
    opened.set(self as object, args);
  });
  wrap(XMLHttpRequest.prototype, "send", (target, self, args) => {
    const xhr = self as XMLHttpRequest;
    const [method, url] = opened.get(xhr) ?? [];
    const call = Object.assign(note(method, url, args[0]), { isReportedIfBlocked: true });
    xhr.addEventListener("abort", () => (call.wasNotSent = true));
    xhr.addEventListener("loadend", () => (call.isOpen = false));
    const send = () => Reflect.apply(target, xhr, args);
    if (divert(call)) return undefined;
    return isCutOff ? void permit(call).then(send) : send();
  });

  // A pixel is an image with parameters, which Playwright reports a little after it is requested.
  const source = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, "src")!;
  wrap(source, "set", (target, self, args) => {
    Reflect.apply(target, self, args);
    const image = self as HTMLImageElement;
    if (image.complete || image.loading === "lazy" || !/[?;].*=.*[&;]/.test(image.src)) return;
    const call = note("GET", image.src, undefined);
    Object.assign(call, { isOpen: false, isReportedIfBlocked: true });
    for (const type of ["load", "error"])
      image.addEventListener(type, () => (call.wasNotSent = true));
  });
  Object.defineProperty(HTMLImageElement.prototype, "src", source);

  function reportBlocked(violation: SecurityPolicyViolationEvent): void {
    const { blockedURI, disposition, effectiveDirective } = violation;
    if (disposition !== "enforce" || effectiveDirective !== "connect-src") return;
    const placeOf = (url: string) => url.replace(/[?#].*/, "");
    for (const call of made) {
      if (call.isReportedIfBlocked || placeOf(call.url) !== placeOf(blockedURI)) continue;
      call.isReportedIfBlocked = call.wasNotSent = true;
      void bodies.read(call).then((request) => tell({ type: "blockedByCsp", request }));
    }
  }
  addEventListener("securitypolicyviolation", reportBlocked, true);

  return {
    list: () =>
      made
        .filter((call) => isCurrent(call) && !call.wasNotSent && call.url.startsWith("http"))
        .map(({ url, at, isOpen }) => ({ url, at, isOpen })),
    cutOff() {
      if (isCutOff) return;
      isCutOff = true;
      closeOtherExits();
    },
  };
}
