/** Google's own bookkeeping. */
const INTERNAL_KEY = /^(event(Callback|Timeout)?$|gtm\.|gtag\.|(firebase|ga|google)?_)/;
/** These keys control a gtag() call, and are not sent. */
const GTAG_CONTROL = /^(send_to|groups|event_callback|event_timeout)$/;

type Json = Record<string, unknown>;

export interface DataLayerEvent {
  event: string;
  properties: Json;
}

/** GTM wraps the items that its templates push. Older builds use the second method name. */
function unbox(item: Json): Json {
  const open = item && (item.getUntrustedMessageValue || item.getUntrustedUpdateValue);
  return typeof open === "function" ? open.call(item) : item;
}

/** Returns `undefined` for an item that is not one of the site's events. */
export function readDataLayerItem(
  pushed: unknown,
  isKeyWanted: (key: string) => boolean,
): DataLayerEvent | undefined {
  const item = unbox(pushed as Json);
  // gtag() pushes its `arguments`. A real array is a command for GTM, not an event.
  const isGtag = item && !Array.isArray(item) && item[0] === "event";
  const event = isGtag ? item[1] : item && item.event;
  if (typeof event !== "string" || /^(gtm\.|$)/.test(event)) return undefined;

  const source = (isGtag ? item[2] : item) as Json;
  const properties = Object.create(null) as Json;
  Object.keys((typeof source === "object" && source) || {}).forEach((key) => {
    if (INTERNAL_KEY.test(key) || (isGtag && GTAG_CONTROL.test(key)) || !isKeyWanted(key)) return;
    // Read by the parser, which copes with a getter that throws.
    Object.defineProperty(properties, key, { enumerable: true, get: () => source[key] });
  });
  return { event, properties };
}
