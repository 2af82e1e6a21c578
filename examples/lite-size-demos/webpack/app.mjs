import { AvoInspector } from "avo-inspector/lite";

const inspector = new AvoInspector({
  apiKey: "key",
  env: "prod",
  version: "1.0.0",
  endpoint: "http://127.0.0.1:4747",
});
inspector.trackSchemaFromEvent("Cart Viewed", { items: 2 });
inspector.flush();
