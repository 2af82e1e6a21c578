import { isRecord } from "../../eventSpec/rules.js";
import { decodeSnowplow } from "../../plugins/decodeSnowplow.js";
import { findSyntaxError } from "../files/findSyntaxError.js";
import { toHostedSpec } from "./hostedSpec.js";
import { HttpError, readBody, sendJson, type Exchange, type Routes } from "./http.js";
import type { LocalInspector, Source } from "./LocalInspector.js";

const PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");
/** Enough causes to act on, from a batch that is all bad. */
const MAX_LISTED_PROBLEMS = 20;

async function readJson({ request }: Exchange): Promise<unknown> {
  const text = String(await readBody(request)).trim();
  try {
    return JSON.parse(text);
  } catch {
    const { offset, problem } = findSyntaxError(text);
    throw new HttpError(400, `The body is not JSON: ${problem}, at character ${offset + 1}.`);
  }
}

function fromSnowplow(payload: unknown) {
  if (!isRecord(payload)) throw new Error("a Snowplow payload must be an object");
  const event = decodeSnowplow(payload, true);
  if (!event) throw new Error('"e" must be ue, pv, pp or se');
  return event;
}

/** A click is an event of its own, or an entity of the event that comes with it. */
function fromRedirect(query: unknown) {
  const { u: uri, e } = query as Record<string, string>;
  if (!e) return { event: "uri_redirect", properties: { uri } };
  const { event, properties } = fromSnowplow(query);
  const $entities = { ...(properties.$entities as object), uri_redirect: [{ uri }] };
  return { event, properties: { ...properties, $entities } };
}

/** The routes that any origin may call: those of the hosted API, and of a Snowplow collector. */
export function ingestRoutes(inspector: LocalInspector): Routes {
  /** A batch with any good item is a success, or its sender would send those again. */
  function receive(items: unknown[], source: Source, decode?: (item: unknown) => unknown) {
    const problems = inspector.receive(items, source, decode);
    if (problems.length && problems.length === items.length) {
      throw new HttpError(400, `No event could be read; ${problems[0]}.`);
    }
    return problems.length ? { skipped: problems.slice(0, MAX_LISTED_PROBLEMS) } : {};
  }

  return {
    async "POST /inspector/v1/track"(exchange) {
      const events = await readJson(exchange);
      if (!Array.isArray(events))
        throw new HttpError(400, "The body must be a JSON array of events.");
      sendJson(
        exchange.response,
        200,
        JSON.stringify({ samplingRate: 1, ...receive(events, "inspector") }),
      );
    },

    "GET /trackingPlan/eventSpec"({ query, response }) {
      if (!query.eventName) throw new HttpError(400, "The eventName parameter is missing.");
      const spec = inspector.inspection.plan?.specFor(query.eventName);
      sendJson(response, 200, JSON.stringify(spec ? toHostedSpec(spec, inspector.branchId) : null));
    },

    async "POST /com.snowplowanalytics.snowplow/tp2"(exchange) {
      const batch = await readJson(exchange);
      if (!isRecord(batch) || !Array.isArray(batch.data)) {
        throw new HttpError(400, 'The body must be an object whose "data" is a list of payloads.');
      }
      sendJson(
        exchange.response,
        200,
        JSON.stringify(receive(batch.data, "snowplow", fromSnowplow)),
      );
    },

    "GET /i"({ query, response }) {
      receive([query], "snowplow", fromSnowplow);
      response.writeHead(200, { "Content-Type": "image/gif" }).end(PIXEL);
    },

    "GET /r/tp2"({ query, response }) {
      if (!query.u) throw new HttpError(400, "The u parameter, the link's target, is missing.");
      receive([query], "snowplow", fromRedirect);
      // Never a redirect: any site could then send its visitors anywhere through this one.
      response.writeHead(200, { "Content-Type": "text/plain; charset=utf-8" });
      response.end(`The local Inspector recorded this click. The link leads to:\n\n${query.u}\n`);
    },
  };
}
