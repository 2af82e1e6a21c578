import { iglu, object, summarise } from "./plans";
import { eventually } from "./wait";

const $entities = {
  properties: { user: { type: "array", minItems: 1, maxItems: 1 } },
  required: ["user"],
};
export const plan = {
  eventSchemas: [
    iglu(
      "email_open",
      object({ subject: { type: "string", maxLength: 3 }, $entities }, ["$entities"]),
    ),
  ],
  contextSchemas: [iglu("user", object({ id: { type: "integer" } }))],
};
export const open = {
  schema: "iglu:com.acme/email_open/jsonschema/1-0-0",
  data: { subject: "größe 😀" },
};
export const users = [1, "2"].map((id) => ({
  schema: "iglu:com.acme/user/jsonschema/1-0-0",
  data: { id },
}));

export async function expectOpenEvent(server) {
  await eventually(async () => expect(await server.get("/api/events")).toHaveLength(1));
  const [event] = await server.get("/api/events");
  expect(event).toMatchObject({
    eventName: "email_open",
    properties: { ...open.data, $entities: { user: [{ id: 1 }, { id: "2" }] } },
  });
  expect(summarise(event.issues)).toEqual([
    "TooLong subject",
    "TooManyItems $entities.user",
    "TypeMismatch $entities.user[1].id",
  ]);
}
