import { isPostHogSetup } from "../vendors/posthog.js";

export const SEGMENT_SETTINGS = /\/v1\/projects\/[^/]+\/settings$/;
export const RUDDERSTACK_SETTINGS = /\/sourceConfig\/?$/;
const CODE_HOST =
  /^(cdn\.(segment|rudderlabs|(eu\.)?amplitude)\.com|sr-client-cfg\.(eu\.)?amplitude\.com|cdn\d?\.mxpnl\.com|[\w-]+-assets\.i\.posthog\.com|www\.googletagmanager\.com)$/;

/** Whether a request is for a library's code or settings, which its first events wait for. */
export function isLibrarySetup(url: URL): boolean {
  const { hostname, pathname } = url;
  const paths = [SEGMENT_SETTINGS, RUDDERSTACK_SETTINGS, /\/gtag\/js$/];
  // Amplitude's, also behind a site's own proxy.
  if (url.searchParams.has("config_group") || url.searchParams.has("config_keys")) return true;
  return (
    CODE_HOST.test(hostname) || paths.some((path) => path.test(pathname)) || isPostHogSetup(url)
  );
}
