import { toHostedSpec } from "./hostedSpec.js";
import { HttpError, sendJson, type Routes } from "./http.js";
import type { LocalInspector } from "./LocalInspector.js";

/** The routes that SDKs and libraries need apart from sending events. Any origin may call them. */
export function openRoutes(inspector: LocalInspector): Routes {
  return {
    "GET /trackingPlan/eventSpec"({ query, response }) {
      if (!query.eventName) throw new HttpError(400, "The eventName parameter is missing.");
      const spec = inspector.inspection.plan?.specFor(query.eventName);
      sendJson(response, 200, JSON.stringify(spec ? toHostedSpec(spec, inspector.branchId) : null));
    },

    "GET /health"({ response }) {
      response.writeHead(200, { "Content-Type": "text/plain" }).end("OK");
    },
  };
}
