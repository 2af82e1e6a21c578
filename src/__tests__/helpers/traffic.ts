const json = JSON.stringify;

/** A HAR's entry. With `body: null` the request had one, and the HAR did not keep it. */
export function entry(url, body, { response, request, ...rest } = {}) {
  const text = body == null || typeof body === "string" ? body : json(body);
  return {
    request: {
      method: body === undefined ? "GET" : "POST",
      url: url.startsWith("/") ? `https://shop.example${url}` : url,
      ...(body === null ? { bodySize: 99 } : { postData: text && { text } }),
      ...request,
    },
    response: { status: 200, ...response },
    ...rest,
  };
}

export const harBy = (name, entries) =>
  json({ log: { version: "1.2", creator: { name }, entries } });
export const har = (...entries) => harBy("", entries);

let hits = 0;
/** A URL of the shape that gtag.js sends, with a request number of its own. */
export const hit = (query, start = "https://www.google-analytics.com/g/collect") =>
  `${start}?v=2&tid=G-1&cid=7.7&_p=1700000000000&ul=en-us&_s=${++hits}&${query}`;

/** Runs `check --json` on a HAR or another file, and gives each issue as "code event property ×count". */
export function checkWith(cli, plan, text, ...flags) {
  const planFlags = plan ? ["--plan", cli.write("plan.json", plan)] : [];
  const result = cli.run(["check", "--json", ...planFlags, ...flags, cli.write("traffic", text)]);
  const issues = JSON.parse(result.stdout || "[]");
  const found = issues.map(({ code, eventName, propertyName, count }) =>
    [code, eventName, propertyName, count > 1 && `×${count}`].filter(Boolean).join(" "),
  );
  return { ...result, issues, found };
}

/** A payload of Snowplow's ecommerce plugin. The tracker's own entity has other fields each time. */
export function ecommerceStep(type, entities) {
  const uri = (name) => `iglu:com.snowplowanalytics.snowplow.ecommerce/${name}/jsonschema/1-0-0`;
  const own = {
    schema: "iglu:org.w3/PerformanceNavigationTiming/jsonschema/1-0-0",
    data: { [`field${++hits}`]: 1 },
  };
  const ofApp = Object.entries(entities).map(([name, data]) => ({ schema: uri(name), data }));
  return {
    e: "ue",
    ue_pr: json({ data: { schema: uri("snowplow_ecommerce_action"), data: { type } } }),
    co: json({ data: [own, ...ofApp] }),
  };
}
