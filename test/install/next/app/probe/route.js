import { S } from "lwt-ts/react";
import { connection } from "next/server";

/** How many copies of the label are watched on the server, and why this copy of the library refuses some. */
export async function GET() {
  await connection();
  const refusals = [];
  for (const label of globalThis.labels) {
    try {
      S.map(String, label);
    } catch (error) {
      refusals.push(error.message);
    }
  }
  return Response.json({ watched: globalThis.watched, refusals });
}
