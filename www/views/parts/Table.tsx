// A table of text, a page of rows at a time.

import { useState } from "preact/hooks";
import type { Table as Content } from "#core";

const PAGE = 200;

export function Table({ title, note, content }: { title: string; note?: string; content: Content }) {
  const [chosen, setPage] = useState(0);
  const pages = Math.ceil(content.rows.length / PAGE);
  const page = Math.max(0, Math.min(chosen, pages - 1));
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the keyboard */}
      <section class="scrolls numbers" tabIndex={0} aria-label={title}>
        <table class="estimates" aria-label={title}>
          {note && <caption class="hint">{note}</caption>}
          <thead>
            <tr>
              {content.headings.map((heading) => (
                <th scope="col">{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {content.rows.slice(page * PAGE, (page + 1) * PAGE).map(([name, ...cells]) => (
              <tr>
                <th scope="row">{name}</th>
                {cells.map((cell) => (
                  <td>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      {pages > 1 && (
        <p class="toolbar hint">
          <button type="button" class="link" disabled={page === 0} onClick={() => setPage(page - 1)}>
            Earlier rows
          </button>
          Page {page + 1} of {pages}
          <button type="button" class="link" disabled={page === pages - 1} onClick={() => setPage(page + 1)}>
            Later rows
          </button>
        </p>
      )}
    </>
  );
}
