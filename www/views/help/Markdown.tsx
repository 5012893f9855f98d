// The manual's Markdown as elements. Nothing in it is ever taken for HTML.

import { Lexer, type MarkedToken, type Token } from "marked";
import { type ComponentChildren, h } from "preact";
import { anchorOf } from "./anchors.ts";

/** `link` draws a link. Pictures are left out, since they are of the page that the reader has open. */
export function Markdown({
  text,
  link,
}: {
  text: string;
  link: (href: string, children: ComponentChildren) => ComponentChildren;
}) {
  const all = (tokens: Token[] = []): ComponentChildren => tokens.map((token) => one(token as MarkedToken));
  const one = (token: MarkedToken): ComponentChildren => {
    switch (token.type) {
      case "heading":
        return h(`h${token.depth + 1}`, { "data-anchor": anchorOf(token.text) }, all(token.tokens));
      case "paragraph":
        return <p>{all(token.tokens)}</p>;
      case "blockquote":
      case "strong":
      case "em":
        return h(token.type, null, all(token.tokens));
      case "list":
        return h(
          token.ordered ? "ol" : "ul",
          null,
          token.items.map((item) => <li>{all(item.tokens)}</li>),
        );
      case "code":
        return <pre>{token.text}</pre>;
      case "codespan":
        return <code>{token.text}</code>;
      case "link":
        return link(token.href, all(token.tokens));
      case "table":
        return (
          <table>
            <thead>
              <tr>
                {token.header.map((cell) => (
                  <th scope="col">{all(cell.tokens)}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {token.rows.map((row) => (
                <tr>
                  {row.map((cell) => (
                    <td>{all(cell.tokens)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        );
      case "text":
        return token.tokens ? all(token.tokens) : token.text;
      case "escape":
      case "html":
        return token.text;
      default:
        return null;
    }
  };
  return <>{all(Lexer.lex(text))}</>;
}
