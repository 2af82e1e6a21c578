import { readdirSync, readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { extname, join } from "node:path";
import { linesOfPlan } from "../drafting/Draft.js";
import { toText } from "../report/terminal.js";
import { toHostedSpec } from "./hostedSpec.js";
import { HttpError, sendJson, type Routes } from "./http.js";
import type { LocalInspector } from "./LocalInspector.js";
import { detailOf, overviewOf } from "./views.js";

/** The build puts this module into `cli/bin.js`. */
const PAGE_FOLDER = join(__dirname, "../tools/server/page");
const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

/** One route for each file of the page, so that no request ever names a path. */
function fileRoutes(): Routes {
  const routes: Routes = {};
  for (const name of readdirSync(PAGE_FOLDER)) {
    const type = CONTENT_TYPES[extname(name)];
    if (!type) continue;
    const content = readFileSync(join(PAGE_FOLDER, name));
    routes[`GET /${name === "index.html" ? "" : name}`] = ({ response }) =>
      void response.writeHead(200, { "Content-Type": `${type}; charset=utf-8` }).end(content);
  }
  return routes;
}

/** The routes that show events, which only the page's own origin may call. */
export function pageRoutes(inspector: LocalInspector): Routes {
  return {
    ...fileRoutes(),

    "GET /api/events"({ query, response }) {
      const events = inspector.log.list(query.automatic === "true");
      const issuesOf = inspector.inspection.review();
      const items = events.map(
        ({ json, inspected }) =>
          `${json.slice(0, -1)},"issues":${JSON.stringify(issuesOf(inspected))}}`,
      );
      sendJson(response, 200, `[${items.join()}]`);
    },
    "DELETE /api/events"({ response }) {
      inspector.forget();
      sendJson(response, 200, "[]");
    },
    "GET /api/issues"({ response }) {
      sendJson(response, 200, JSON.stringify(inspector.inspection.issues()));
    },

    "GET /page/overview"({ query, response }) {
      if (query.unless === inspector.revision) return void response.writeHead(204).end();
      sendJson(response, 200, JSON.stringify(overviewOf(inspector, query)));
    },
    "GET /page/draft"({ response }) {
      sendJson(response, 200, toText(linesOfPlan(inspector.draft.finish())));
    },
    "GET /page/event"({ query, response }) {
      const event = inspector.log.list(true).find(({ row }) => row.id === Number(query.id));
      if (!event) throw new HttpError(404, "That event is no longer kept.");
      sendJson(response, 200, JSON.stringify(detailOf(event, inspector.inspection)));
    },
  };
}

/** The routes that SDKs and libraries need apart from sending events. */
export function openRoutes(
  inspector: LocalInspector,
  refuseOtherSites: (request: IncomingMessage) => void,
): Routes {
  return {
    "GET /trackingPlan/eventSpec"({ request, query, response }) {
      refuseOtherSites(request);
      if (!query.eventName) throw new HttpError(400, "The eventName parameter is missing.");
      const spec = inspector.inspection.plan?.specFor(query.eventName);
      sendJson(response, 200, JSON.stringify(spec ? toHostedSpec(spec, inspector.branchId) : null));
    },

    "GET /health"({ response }) {
      response.writeHead(200, { "Content-Type": "text/plain" }).end("OK");
    },
  };
}
