import { connection } from "next/server";
import { Suspense } from "react";
import { copy } from "../../store";
import { feed } from "../feed";

async function Stores() {
  await connection();
  return <h1 data-copy={copy}>{feed.read()}</h1>;
}

export default function Page() {
  return (
    <Suspense>
      <Stores />
    </Suspense>
  );
}
