import { connection } from "next/server";
import { Suspense } from "react";
import { label } from "../../store";
import { feed } from "../feed";

async function Stores() {
  await connection();
  return <h1>{`shared: ${feed.read()}, imported: ${label.value}`}</h1>;
}

export default function Page() {
  return (
    <Suspense>
      <Stores />
    </Suspense>
  );
}
