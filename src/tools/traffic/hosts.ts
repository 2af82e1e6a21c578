import { attempt } from "../../safely.js";
import { InputError } from "../InputError.js";

export type HostTest = (host: string | undefined) => boolean;

function readHost(given: unknown): string {
  const text = String(given)
    .trim()
    .replace(/^\*?\./, "");
  const url = attempt(() => new URL(text.includes("://") ? text : `http://${text}`));
  if (typeof given === "string" && url?.pathname === "/" && !text.includes("*")) return url.host;
  throw new InputError(`A host to ignore looks like ads.example.com, not "${String(given)}".`);
}

/** Tells these hosts and their subdomains: on any port, unless one is given. */
export function matchHosts(hosts: unknown[]): HostTest {
  const endings = hosts.map((host) => `.${readHost(host)}`);
  return (host) =>
    !!host &&
    endings.some((ending) =>
      [host, host.replace(/:\d+$/, "")].some((each) => `.${each}`.endsWith(ending)),
    );
}
