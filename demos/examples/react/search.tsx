// Hooks: a search box that asks once the typing pauses, and aborts a request that has gone stale. Render <Search url="/search" />.
import { Lwt, type Thread } from "lwt-ts";
import { useDebounce, useThread } from "lwt-ts/hooks";
import { useState, type ReactNode } from "react";

/** The server answers `url?q=...` with an array of strings. */
function search(url: string, query: string): Thread<string[]> {
  if (query === "") return Lwt.return([]);
  return Lwt.fromAbortable(async (signal) => {
    const response = await fetch(`${url}?q=${encodeURIComponent(query)}`, { signal });
    if (!response.ok) throw new Error(`The search failed with status ${response.status}`);
    return (await response.json()) as string[];
  });
}

export function Search({ url }: { url: string }): ReactNode {
  const [text, setText] = useState("");
  const query = useDebounce(200, text, { maxWait: 1000 });
  const { pending, value = [], error } = useThread(() => search(url, query), [url, query]);
  return (
    <search>
      <input aria-label="Search" value={text} onChange={(event) => setText(event.target.value)} />
      {error instanceof Error && <p role="alert">{error.message}</p>}
      <ul aria-busy={pending}>
        {value.map((result) => (
          <li key={result}>{result}</li>
        ))}
      </ul>
    </search>
  );
}
