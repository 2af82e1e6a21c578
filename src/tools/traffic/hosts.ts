import { attempt } from "../../support/safely.js";
import { InputError } from "../InputError.js";

export type HostTest = (host: string | undefined) => boolean;

function readHost(given: unknown): string {
  const text = String(given)
    .trim()
    .replace(/^\*?\./, "");
  const url = attempt(() => new URL(text.includes("://") ? text : `http://${text}`));
  // A URL leaves its default port out.
  if (typeof given === "string" && url?.pathname === "/" && !/[*,;]/.test(text)) {
    return url.host.replace(/:443$/, "");
  }
  throw new InputError(
    `Give each host to ignore by itself. One looks like ads.example.com, not "${String(given)}".`,
  );
}

/** Matches these hosts and their subdomains, at any port unless one is given. */
export function matchHosts(hosts: unknown[]): HostTest {
  const endings = hosts.map((host) => `.${readHost(host)}`);
  return (host) =>
    !!host &&
    endings.some((ending) =>
      [host, host.replace(/:\d+$/, "")].some((each) => `.${each}`.endsWith(ending)),
    );
}
