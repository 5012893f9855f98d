// The user's manual, from the same Markdown as docs/.

import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { passage } from "../../state/help.ts";
import { Help } from "./Help.tsx";
import { Markdown } from "./Markdown.tsx";

const PAGES = import.meta.glob<string>(["../../../docs/README.md", "../../../docs/{guide,reference}/*.md"], {
  query: "?raw",
  import: "default",
  eager: true,
});
const textOf = (path: string) => PAGES[`../../../docs/${path.split("#")[0]}`];

function reveal(article: HTMLElement, anchor: string | undefined, key: string | undefined): void {
  const heading = [...article.querySelectorAll<HTMLElement>("[data-anchor]")].find(
    ({ dataset }) => dataset.anchor === anchor,
  );
  const isLater = (code: Element) =>
    !heading || heading.compareDocumentPosition(code) & Node.DOCUMENT_POSITION_FOLLOWING;
  const code = [...article.querySelectorAll("code")].find(
    (one) => one.textContent?.split(/[ .]/)[0] === key && isLater(one),
  );
  const marked = code?.closest("tr, p, li");
  article.querySelector(".marked")?.classList.remove("marked");
  marked?.classList.add("marked");
  (marked ?? heading ?? article).scrollIntoView({ block: marked ? "center" : "start" });
}

export function Manual() {
  const [dialog, article] = [useRef<HTMLDialogElement>(null), useRef<HTMLElement>(null)];
  const shown = passage.value;
  useEffect(() => {
    if (!dialog.current?.open) dialog.current?.showModal();
    if (article.current) reveal(article.current, shown?.path.split("#")[1], shown?.key);
  }, [shown]);
  if (!shown) return null;
  const link = (href: string, children: ComponentChildren) => {
    if (/^https?:/.test(href))
      return (
        <a href={href} target="_blank" rel="noreferrer">
          {children}
        </a>
      );
    const { pathname, hash } = new URL(href, `file:///docs/${shown.path}`);
    const path = pathname.replace("/docs/", "") + hash;
    const follow = (event: Event) => {
      event.preventDefault();
      passage.value = { path };
    };
    // The notes for developers are not built in.
    return textOf(path) === undefined ? (
      children
    ) : (
      <a href={`docs/${path}`} onClick={follow}>
        {children}
      </a>
    );
  };
  const forget = () => {
    passage.value = undefined;
  };
  return (
    <dialog ref={dialog} class="manual" aria-label="The manual" onClose={forget}>
      <header>
        <Help topic="contents" text="Contents" />
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </header>
      <article ref={article}>
        <Markdown text={textOf(shown.path) ?? ""} link={link} />
      </article>
    </dialog>
  );
}
