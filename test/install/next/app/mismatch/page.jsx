"use client";
import { useLimit } from "lwt-ts/hooks";
import { Suspense } from "react";
import { label } from "../../store";

function WithNoServerValue() {
  return <p>{useLimit(100, label)}</p>;
}

export default function Page() {
  return (
    <Suspense>
      <WithNoServerValue />
    </Suspense>
  );
}
