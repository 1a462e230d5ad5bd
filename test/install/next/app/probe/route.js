import { S } from "lwt-ts/react";
import { connection } from "next/server";
import { copy } from "../../store";

/** Which copy of the store routes have, how many are watched, and why their library refuses the others' signals. */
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
  return Response.json({ copy, watched: globalThis.watched, refusals });
}
