// What a capture could not see, and why it may have seen no events.
import type { ContextCapture } from "./ContextCapture.js";
import { maskPath } from "../../inspection/personalData/maskPath.js";

/** `when` completes "at the end of …". */
export function warningsOf(
  { agents, requests, hasCdp, hadFrozenClock }: ContextCapture,
  when: string,
): string[] {
  const loading = requests.takeOverdueSetup().map(({ url, vendor }) => {
    const { host, pathname } = new URL(url);
    return vendor
      ? `${vendor.label}'s script or settings had not loaded at the end of ${when}, so its events were not seen.`
      : `The script ${host}${maskPath(pathname)} had not loaded at the end of ${when}. If it sends analytics, its events were not seen.`;
  });
  return [
    ...loading,
    agents.hasSilentPage &&
      `A page did not answer at the end of ${when}, as when a dialog is open. Events that its libraries still held were not seen.`,
    hadFrozenClock &&
      `The page's clock is fixed or paused in ${when}. So an event that a library buffers beyond withoutConsent, or beyond its test on a shared page, may be missed there. Use clock.setSystemTime instead.`,
    !hasCdp &&
      "This browser has no CDP, so events that are sent during unload are seen only if the next page in the tab has the same origin. If they go to a proxy, they are not blocked. Run the gate in Chromium to avoid both limits.",
  ].filter((text): text is string => !!text);
}

/** Each names a fix. They are printed only if a whole run has no events. */
export function causesOfSilence(capture: ContextCapture): string[] {
  const useDataLayer = "set use: { analytics: { dataLayer: true } }";
  const causes = Array.from(
    capture.requests.setups,
    ([{ label, readsDataLayer }, { hasFailed }]) => {
      const other = readsDataLayer ? `, or ${useDataLayer} to read the events without it` : "";
      return hasFailed
        ? `A request for ${label}'s script or settings was aborted or failed. Let it load${other}.`
        : `${label}'s script or settings were requested. If it sent nothing, it may be waiting for consent, or have no key in this build.`;
    },
  );
  const { hasDataLayerEvents, isClockSet, hasFileUrl } = capture.pageFacts;
  if (hasDataLayerEvents)
    causes.push(`The dataLayer has events, but no hit was sent. To read them, ${useDataLayer}.`);
  if (hasFileUrl)
    causes.push("Pages were opened by file://, where gtag.js sends nothing. Serve them over HTTP.");
  if (isClockSet)
    causes.push("The page's clock is set far from today, which can make gtag.js send nothing.");
  return causes;
}
