// A table of text, a page of rows at a time.

import type { Table as Content } from "#core";
import { usePages } from "./usePages.tsx";

const PAGE = 200;

export function Table({ title, note, content }: { title: string; note?: string; content: Content }) {
  const { rows, controls } = usePages(content.rows, PAGE);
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
            {rows.map(([name, ...cells]) => (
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
      {controls}
    </>
  );
}
