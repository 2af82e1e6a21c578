// The trackers' scripts that a page has asked for, but has not got. Without its script a tracker sends
// nothing, which must not pass for respecting consent.
import type { BrowserContext, Frame, Page, Request } from "@playwright/test";
import { waitAtMost } from "../../../delivery/timers.js";
import { attempt, ignore } from "../../../support/safely.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOfUnreadScript, VENDORS } from "../../vendors/registry.js";
import { isRefusedByCsp } from "./listenToRequests.js";
import { withoutSteps } from "./withoutSteps.js";

interface Missing {
  request: Request;
  frame: Frame;
  /** A script that may be anyone's has none, unless it has failed and its element shows whose it is. */
  vendor?: Vendor | Promise<Vendor | undefined>;
  /** When the document that asked for it was left. */
  leftAt?: number;
}

/** A page that is busy or has a dialog open does not answer. */
const ANSWER_MS = 2000;

async function vendorOfElement({ frame, request }: Missing): Promise<Vendor | undefined> {
  const attributesOf = (url: string) =>
    Array.from(document.scripts)
      .find(({ src }) => src === url)
      ?.getAttributeNames();
  const asked = withoutSteps(frame, () => frame.evaluate(attributesOf, request.url()));
  const names = await waitAtMost(ANSWER_MS, asked.catch(ignore));
  return VENDORS.find(({ scriptAttribute }) => names?.includes(scriptAttribute!));
}

export class MissingScripts {
  private missing = new Map<Request, Missing>();

  constructor(context: BrowserContext) {
    context.on("request", (request) => this.add(request));
    context.on("response", (response) => this.end(response.request(), response.status() >= 400));
    // Visitors do not get a script that the page's own policy refuses either.
    context.on("requestfailed", (request) => this.end(request, !isRefusedByCsp(request)));
    const watch = (page: Page) =>
      page
        .on("close", () => this.leave(page.mainFrame()))
        .on("framedetached", (frame) => this.leave(frame));
    context.on("page", watch).pages().forEach(watch);
  }

  /** The vendors whose script is missing from a document that was open at or after that time. */
  async vendorsSince(time: number): Promise<Vendor[]> {
    const recent = Array.from(this.missing.values()).filter(({ leftAt = time }) => leftAt >= time);
    const vendors = await Promise.all(recent.map(({ vendor }) => vendor));
    return vendors.filter((vendor) => !!vendor);
  }

  private add(request: Request): void {
    const frame = attempt(() => request.frame());
    if (request.isNavigationRequest()) this.leave(frame);
    if (!frame || request.resourceType() !== "script") return;
    this.missing.set(request, {
      request,
      frame,
      vendor: vendorOfUnreadScript(new URL(request.url())),
    });
  }

  private end(request: Request, isMissing: boolean): void {
    const script = this.missing.get(request);
    if (script && isMissing) script.vendor ??= vendorOfElement(script);
    else this.missing.delete(request);
  }

  private leave(frame: Frame | undefined): void {
    for (const each of this.missing.values())
      if (each.frame === frame || each.frame.page().mainFrame() === frame)
        each.leftAt ??= Date.now();
  }
}
