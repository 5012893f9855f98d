// Shows a long list a page of rows at a time.

import { useState } from "preact/hooks";

/** The place of the page's first row, its rows, and the controls that turn it. */
export function usePages<Row>(all: readonly Row[], size: number) {
  const [chosen, setPage] = useState(0);
  const pages = Math.ceil(all.length / size);
  const page = Math.max(0, Math.min(chosen, pages - 1));
  const controls = pages > 1 && (
    <p class="toolbar hint">
      <button type="button" class="link" disabled={page === 0} onClick={() => setPage(page - 1)}>
        Earlier rows
      </button>
      Page {page + 1} of {pages}
      <button type="button" class="link" disabled={page === pages - 1} onClick={() => setPage(page + 1)}>
        Later rows
      </button>
    </p>
  );
  return { first: page * size, rows: all.slice(page * size, (page + 1) * size), controls };
}
