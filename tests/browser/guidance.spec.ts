// What helps a newcomer: the checks of the model, the manual, figures for a paper, and a phone's screen.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { anchorOf } from "../../www/views/help/anchors.ts";
import { TOPICS } from "../../www/views/help/topics.ts";
import { exampleFile, test } from "./app.ts";

test("every link of the manual, and every link to it, leads to a heading", () => {
  const docs = join(root, "docs");
  const pages = readdirSync(docs, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".md"));
  const links = [...pages.map((name) => join(docs, name)), join(root, "README.md")].flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/\]\((?!http)([^)\s]+)\)/g)].map(([, href = ""]) =>
      href.startsWith("#") ? file + href : join(dirname(file), href),
    ),
  );
  const isBroken = (link: string) => {
    const [file = "", anchor] = link.split("#");
    if (!existsSync(file) || anchor === undefined) return !existsSync(file);
    return ![...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].some(([, title = ""]) => anchorOf(title) === anchor);
  };
  expect([...links, ...Object.values(TOPICS).map((path) => join(docs, path))].filter(isBroken)).toEqual([]);
});

test("a setting's link opens the manual at its key", async ({ app, page }) => {
  await app.button("A constant size").click();
  await page.locator(".field", { hasText: "Generation time" }).getByRole("link").click();
  const manual = page.getByRole("dialog", { name: "The manual" });
  await expect(manual.locator(".marked")).toContainText("generation_time");
  await manual.getByRole("link", { name: "Contents" }).click();
  await manual.getByRole("link", { name: "glossary" }).click();
  await expect(manual).toContainText("Highest posterior density");
  await page.keyboard.press("Escape");
  await expect(manual).toBeHidden();
});

test("the lesson on structure is flagged, and its figure can be fitted to a page", async ({ app, page }) => {
  await page.getByRole("button", { name: "Simulation lab" }).click();
  await app.tab("How structure fakes a decline");
  await app.button("Step 3").click();
  await app.finished();
  await expect(page.locator(".fit")).toContainText("more than one population");
  await page.getByText("See the checks").click();
  await app.drawn(/^Mismatch distribution/);

  const figure = page.getByRole("figure", { name: "The skyline" });
  await figure.getByRole("button", { name: "Adjust" }).click();
  await figure.getByLabel("Width in cm").fill("12.7");
  await figure.getByRole("button", { name: "Mark an event" }).click();
  await figure.getByLabel("Event or period").fill("Ice <age>");
  await figure.getByLabel("At, or from").fill("20000");
  const svg = (await app.save(figure.getByRole("button", { name: "Save SVG" }))).toString();
  expect(svg).toContain('width="480"');
  expect(svg).toContain("Ice &lt;age&gt;");
});

test("on a phone, nothing is wider than the screen and a locus's rate is in reach", async ({ app, page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await app.add(exampleFile("mt.fasta"));
  await page.getByLabel("Rate of mt").click();
  await expect(page.getByLabel("Dates of mt")).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});
