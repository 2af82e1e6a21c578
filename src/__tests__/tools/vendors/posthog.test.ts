import { useCli } from "../../helpers/cli";
import { checkWith, entry, har } from "../../helpers/traffic";

const cli = useCli();

test("skips session replay, which is no event, even where every event is read", () => {
  const event = (name) => ({
    event: name,
    properties: { $lib: "web", distinct_id: "u-1", note: "undefined" },
  });
  const batch = [event("$snapshot"), event("$snapshot_items"), event("$autocapture")];
  const traffic = har(entry("https://eu.i.posthog.com/e/", batch));
  expect(checkWith(cli, { title: "$snapshot" }, traffic, "--audit").found).toEqual([
    "BrokenValue $autocapture note",
  ]);
  expect(cli.run(["check", "--no-audit", "--no-personal-data", "traffic"]).stderr).toMatch(
    /skipped: PostHog's \$autocapture \(1×\)\.\n/,
  );
});
