// The trackers' scripts that a page has asked for, but has not got. Without its script a tracker sends
// nothing, which must not pass for respecting consent.
import type { BrowserContext, Frame, Page, Request } from "@playwright/test";
import { attempt } from "../../../support/safely.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOfUnreadScript } from "../../vendors/registry.js";
import { isRefusedByCsp } from "./listenToRequests.js";

interface Missing {
  vendor: Vendor;
  request: Request;
  frame: Frame;
  /** When the document that asked for it was left. */
  leftAt?: number;
}

export class MissingScripts {
  private missing: Missing[] = [];
  private watchedPages = new WeakSet<Page>();

  constructor(context: BrowserContext) {
    context.on("request", (request) => this.add(request));
    context.on("response", (response) => {
      if (response.status() < 400) this.remove(response.request());
    });
    // Visitors do not get such a script either.
    context.on("requestfailed", (request) => isRefusedByCsp(request) && this.remove(request));
  }

  /** The vendors whose script is missing from a document that was open at or after that time. */
  vendorsSince(time: number): Vendor[] {
    return this.missing.filter(({ leftAt = time }) => leftAt >= time).map(({ vendor }) => vendor);
  }

  private add(request: Request): void {
    const frame = attempt(() => request.frame());
    if (request.isNavigationRequest()) this.leave(frame);
    const vendor =
      request.resourceType() === "script" && vendorOfUnreadScript(new URL(request.url()));
    if (!frame || !vendor) return;
    this.missing.push({ vendor, request, frame });
    const page = frame.page();
    if (this.watchedPages.has(page)) return;
    this.watchedPages.add(page);
    page.on("close", () => this.leave(page.mainFrame()));
    page.on("framedetached", (each) => this.leave(each));
  }

  private leave(frame: Frame | undefined): void {
    for (const each of this.missing)
      if (each.frame === frame || each.frame.page().mainFrame() === frame)
        each.leftAt ??= Date.now();
  }

  private remove(request: Request): void {
    this.missing = this.missing.filter((each) => each.request !== request);
  }
}
