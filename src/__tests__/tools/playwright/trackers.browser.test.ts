import { inspectTraffic } from "../../../../dist/playwright/index";
import { describeInChromium, useBrowser } from "../../helpers/chromium";

/** The commonest trackers of public HARs, and others, each with the form of a hit there. */
const HITS = {
  GA4: "POST www.google-analytics.com/g/collect?v=2&tid=G-1&en=buy",
  "Universal Analytics": "GET www.google-analytics.com/collect?v=1&tid=UA-1&t=pageview",
  "Google Ads": "POST www.google.com/ccm/collect?en=page_view&gtm=1&gcs=G111",
  Floodlight: "GET ad.doubleclick.net/activity;src=1;type=a;cat=b",
  "Google Ad Manager": "GET pagead2.googlesyndication.com/pcs/activeview?xai=1",
  Meta: "GET www.facebook.com/tr/?id=1&ev=Lead",
  "Microsoft Ads": "POST bat.bing.com/actionp/0?ti=1&evt=pageHide",
  LinkedIn: "POST px.ads.linkedin.com/wa/",
  X: "GET t.co/i/adsct?txn_id=1",
  Matomo: "POST stats.example/matomo.php?idsite=1&rec=1",
  "Adobe Analytics": "GET shop.sc.omtrdc.net/b/ss/suite/1/JS-2/s1?pageName=a",
  TikTok: "POST analytics.tiktok.com/api/v2/pixel/act",
  Amplitude: "POST api-sr.eu.amplitude.com/sessions/v2/track",
  Clarity: "POST e.clarity.ms/collect",
  "Amazon Ads": "GET s.amazon-adsystem.com/dcm?pid=1",
  Comscore: "GET sb.scorecardresearch.com/b2?c1=2",
  "Rubicon Project": "GET pixel.rubiconproject.com/tap.php?v=1",
  PubMatic: "GET image2.pubmatic.com/AdServer/Pug?vcode=1",
  OpenX: "GET us-u.openx.net/w/1.0/sd?id=1",
  "New Relic": "POST bam.nr-data.net/events/1/NRJS-1",
  "Index Exchange": "GET dsum-sec.casalemedia.com/rum?cm_dsp_id=1",
  mPulse: "POST 17de4c13.akstat.io/",
  Sentry: "POST o1.ingest.us.sentry.io/api/2/envelope/",
  Reddit: "GET alb.reddit.com/rp.gif?id=1",
  Marketo: "POST 1-abc-2.mktoresp.com/webevents/visitWebPage",
  DoubleVerify: "POST tpsc-uw1.doubleverify.com/event.png",
  HubSpot: "GET track.hubspot.com/__ptq.gif?k=1",
  "Yandex Metrica": "POST mc.yandex.com/watch/1/1",
  Permutive: "POST api.permutive.com/v2.0/batch/events",
  "Parse.ly": "GET p1.parsely.com/plogger/?rand=1",
  LiveIntent: "GET i.liadm.com/s/1?bidder_id=1",
  Pinterest: "GET ct.pinterest.com/v3/?tid=1",
  Contentsquare: "POST c.az.contentsquare.net/v2/events",
  Chartbeat: "GET ping.chartbeat.net/ping?h=a",
  Snap: "POST tr.snapchat.com/p",
  // Only third-party-web knows these.
  LiveInternet: "GET counter.yadro.ru/hit?t=1",
  Teads: "BEACON t.teads.tv/track",
};

const NEEDED = [
  "FETCH graph.microsoft.com/v1.0/me",
  "POST graph.microsoft.com/v1.0/me/sendMail",
  "FETCH cdn.optimizely.com/datafiles/key.json",
  "POST featureassets.org/v1/initialize",
  "FETCH www.clarity.ms/tag/1",
  "FETCH cdn.cookielaw.org/consent/1.json",
  "GET pbs.twimg.com/media/a?format=jpg",
  "GET www.microsoft.com/logo.png?w=1",
  "POST shop.example/api/event",
];

function send(requests) {
  const sendOne = ([kind, address]) => {
    const url = `https://${address}`;
    if (kind === "BEACON") return navigator.sendBeacon(url);
    if (kind === "FETCH") return fetch(url);
    const body = '{"name":"opened","url":"https://a.example/","domain":"a"}';
    if (kind === "POST") return fetch(url, { method: "POST", body });
    return new Promise((end) =>
      Object.assign(new Image(), { onload: end, onerror: end, src: url }),
    );
  };
  return Promise.all(requests.map((each) => sendOne(each.split(" ")))).then(() => {});
}

describeInChromium("hits to trackers", () => {
  const site = useBrowser();
  let arrived;
  // The oldest route gets what the capture lets through.
  beforeEach(async () => {
    arrived = [];
    await site.context.route(/^https:/, (route, request) => {
      arrived.push(request.url().slice("https://".length));
      return route.fulfill({ body: "{}", headers: { "Access-Control-Allow-Origin": "*" } });
    });
  });

  async function labelsWithoutConsent(requests, options, consentOptions) {
    const traffic = await inspectTraffic(site.context, options);
    const page = await site.open();
    await traffic.withoutConsent(() => page.evaluate(send, requests), consentOptions);
    const issues = await traffic.issues();
    return issues.map(({ message }) => /It went to (.*) without/.exec(message)[1]).sort();
  }

  test("none leaves the browser, and withoutConsent names each", async () => {
    expect(await labelsWithoutConsent(Object.values(HITS))).toEqual(Object.keys(HITS).sort());
    expect(arrived).toEqual([]);
  });

  test("APIs, settings, banners and pictures at their hosts still load", async () => {
    expect(await labelsWithoutConsent(NEEDED)).toEqual([]);
    expect(arrived.sort()).toEqual(NEEDED.map((each) => each.split(" ")[1]).sort());
  });

  test("a denied signal, an exempt vendor and an ignored host do not count", async () => {
    const requests = [
      HITS["Google Ads"].replace("G111", "G100"),
      HITS.Clarity,
      HITS.Reddit,
      HITS.Snap,
    ];
    expect(
      await labelsWithoutConsent(requests, { ignoreHosts: ["reddit.com"] }, { except: "clarity" }),
    ).toEqual(["Snap"]);
    expect(arrived).toEqual(["alb.reddit.com/rp.gif?id=1"]);
  });

  test("a misspelt exemption is an error", async () => {
    await expect(labelsWithoutConsent([], {}, { except: "plausable" })).rejects.toThrow(
      /"plausible"/,
    );
  });

  test("a company's own site keeps its beacons and pixels", async () => {
    const traffic = await inspectTraffic(site.context);
    const page = await site.open("/", "https://www.yadro.ru");
    await traffic.withoutConsent(() => page.evaluate(send, [HITS.LiveInternet]));
    expect([await traffic.issues(), arrived.at(-1)]).toEqual([[], "counter.yadro.ru/hit?t=1"]);
  });

  test.each([
    ["https://edge.adobedc.net/ee/v1/interact?configId=1", { events: [{}] }, { handle: [] }],
    [
      "https://us.i.posthog.com/i/v1/analytics/events",
      { batch: [{ event: "a", uuid: "1" }] },
      { results: {} },
    ],
  ])("%s gets the answer that its library expects", async (url, sent, expected) => {
    await inspectTraffic(site.context);
    const page = await site.open();
    const post = ([url, body]) =>
      fetch(url, { method: "POST", body }).then((answer) => answer.json());
    expect(await page.evaluate(post, [url, JSON.stringify(sent)])).toEqual(expected);
  });
});
