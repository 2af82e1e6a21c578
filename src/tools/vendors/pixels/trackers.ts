// Gives each pixel the traits that the checks ask a vendor about.
import { PIXEL } from "../common/readers.js";
import type { Tracker } from "../common/Vendor.js";
import { PIXELS } from "./table.js";

export const PIXEL_TRACKERS: Tracker[] = PIXELS.map(
  ({ source, label, script, readsDataLayer }) => ({
    source,
    label,
    readsDataLayer,
    isPixel: true,
    publicAccount: /^[\w,.-]{1,60}$/,
    pageKeys: ["page_url", "page_referrer", "page_title"],
    // Its fields for contact data must have hashes, which are left out when a hit is read.
    forbidsPersonalData: true,
    consentAdvice: "Load the pixel only with consent",
    isSetupRequest: ({ hostname, pathname }) => !!script?.test(hostname + pathname),
    answer: () => PIXEL,
  }),
);
