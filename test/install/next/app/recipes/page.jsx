"use client";
import { Suspense, useState } from "react";
import { Popular } from "../../Popular";
import { Prefixed } from "../../Prefixed";
import { Search } from "../../Search";
import { Requests } from "../Requests";

export default function Page() {
  const [text, setText] = useState("");
  return (
    <>
      <input value={text} onChange={({ target }) => setText(target.value)} />
      <Search text={text} />
      <Suspense>
        <Popular />
      </Suspense>
      {text && <Prefixed prefix={`${text}: `} />}
      <Requests />
    </>
  );
}
