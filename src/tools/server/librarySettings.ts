// Some libraries ask their host for settings, and wait or complain until they have them.
import { RUDDERSTACK_SETTINGS, SEGMENT_SETTINGS } from "../traffic/librarySetup.js";
import { isPostHogSetup } from "../vendors/posthog.js";
import { jsonAnswer, type Answer } from "../vendors/common/Vendor.js";

export function settingsAt(url: URL, host: string | undefined): Answer | undefined {
  const { pathname } = url;
  if (SEGMENT_SETTINGS.test(pathname)) {
    const destination = { apiKey: "local", apiHost: `${host}/v1`, protocol: "http" };
    return jsonAnswer({ integrations: { "Segment.io": destination } });
  }
  if (RUDDERSTACK_SETTINGS.test(pathname)) {
    return jsonAnswer({ source: { id: "local", enabled: true, config: {}, destinations: [] } });
  }
  if (!isPostHogSetup(url)) return undefined;
  if (pathname.endsWith(".js")) return { status: 200, type: "text/javascript", body: "" };
  return jsonAnswer({ supportedCompression: ["gzip-js"], flags: {} });
}
