import Link from "next/link";
import { Suspense } from "react";
import { Likes } from "./Likes";
import { Requests } from "./Requests";

export default function Page() {
  return (
    <Suspense>
      <Requests />
      <Likes />
      <Link href="/other">Away</Link>
    </Suspense>
  );
}
