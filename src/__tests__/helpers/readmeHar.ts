const entryOf = (url) => ({
  request: {
    method: "GET",
    url,
    headers: [{ name: "Referer", value: "https://shop.example/join" }],
  },
  response: { status: 200 },
});
const GA4 = "https://www.google-analytics.com/g/collect?v=2&tid=G-AB12CD34&cid=1.2";
const PAGE = `dl=${encodeURIComponent("https://shop.example/join")}`;

/** The traffic for which the README shows a report. */
export const README_HAR = JSON.stringify({
  log: {
    entries: [
      `${GA4}&_s=1&en=page_view&${PAGE}`,
      `https://www.facebook.com/tr/?id=1234567890&ev=PageView&${PAGE}`,
      `${GA4}&_s=2&en=sign_up&_ee=1&ep.method=undefined&${PAGE}`,
    ].map(entryOf),
  },
});
