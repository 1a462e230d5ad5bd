"use client";
import { useEffect } from "react";
import { request } from "../store";

/** Moves the store on as it mounts, which is before React hydrates what is under Suspense. */
export function Shell() {
  useEffect(() => {
    request();
    window.request = request;
  }, []);
  return null;
}
