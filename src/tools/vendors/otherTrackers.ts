// The trackers that only the `third-party-web` package knows. Its hosts also serve APIs and images
// that apps need, such as all of microsoft.com, so only a beacon or a pixel counts as a hit.
import { attempt } from "../../support/safely.js";
import { readBuiltFile } from "../readBuiltFile.js";
import type { TrafficRequest, Vendor } from "./common/Vendor.js";
import { unreadTracker } from "./unreadTrackers.js";

interface Company {
  vendor: Vendor;
  /** Its images are mostly people's pictures. */
  isSocial: boolean;
}

const PICTURE = /\.(png|jpe?g|webp|avif|svg|ico)\b|\/th$|\/(image|photo|avatar)s?\//i;

let known: { byDomain: Map<string, Company>; bySource: Map<string, Vendor> } | undefined;

function load(): NonNullable<typeof known> {
  const rows = JSON.parse(readBuiltFile("tools/trackers.json")) as [string, string, ...string[]][];
  const [byDomain, bySource] = [new Map<string, Company>(), new Map<string, Vendor>()];
  for (const [label, category, ...domains] of rows) {
    const vendor = unreadTracker(label);
    bySource.set(vendor.source, vendor);
    for (const domain of domains) byDomain.set(domain, { vendor, isSocial: category === "social" });
  }
  return { byDomain, bySource };
}

function companyOf(host: string): Company | undefined {
  const { byDomain } = (known ??= load());
  const parents = host.split(".").map((_, index, labels) => labels.slice(index).join("."));
  return [host, ...parents.map((parent) => `*.${parent}`)]
    .map((domain) => byDomain.get(domain))
    .find(Boolean);
}

export const otherTrackerNamed = (source: string) => (known ??= load()).bySource.get(source);

/** The company's name, as `shop` is in both `shop.com` and `stats.shop.co.uk`. */
const siteOf = (host: string) => /([^.]+)(\.(co|com|org|net)\.\w\w|\.\w+)$/.exec(host)?.[1] ?? host;

/** The tracker of a request that no vendor has recognised, if it is a hit. */
export function otherTrackerOf({ url, type, page }: TrafficRequest): Vendor | undefined {
  const isPixel =
    type === "image" && /[?;].*=/.test(url.pathname + url.search) && !PICTURE.test(url.pathname);
  const company = isPixel || type === "ping" ? companyOf(url.hostname) : undefined;
  const pageHost = attempt(() => new URL(page ?? "").hostname);
  if (!company || pageHost === undefined || (isPixel && company.isSocial)) return undefined;
  const isOwn =
    siteOf(pageHost) === siteOf(url.hostname) || companyOf(pageHost)?.vendor === company.vendor;
  return isOwn ? undefined : company.vendor;
}
