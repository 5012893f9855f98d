// Archives, folders, charsets, trees, dates and limits.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { strToU8, zipSync } from "fflate";
import { test, upload } from "./app.ts";

const SMALL = ">a\nACGTACGTAC\n>b\nACGTACGTAT\n>c\nACGAACGTAT\n>d\nACGAACGTAT\n";
const FOLDER = { "one.fasta": SMALL, "deep/two.txt": SMALL, "__MACOSX/._one.fasta": "x", README: "Loci" };

for (const way of ["zipped", "chosen", "dropped"]) {
  test(`a folder that is ${way} gives a locus for each alignment`, async ({ app, page }, info) => {
    const folder = info.outputPath("loci");
    for (const [path, text] of Object.entries(FOLDER)) {
      mkdirSync(join(folder, path, ".."), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    if (way === "zipped") {
      const entries = Object.entries(FOLDER).map(([path, text]) => [path, strToU8(text)]);
      await app.add(upload("loci.zip", Buffer.from(zipSync(Object.fromEntries(entries)))));
    } else if (way === "chosen") {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), app.button("Add a folder").click()]);
      await chooser.setFiles(folder);
    } else {
      await expect(app.button("Add a folder")).toBeVisible();
      const browser = await page.context().newCDPSession(page);
      const data = { items: [], files: [folder], dragOperationsMask: 1 };
      for (const type of ["dragEnter", "dragOver", "drop"] as const) {
        await browser.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
      }
    }
    await expect(page.getByRole("rowheader")).toHaveText(["one", "two"]);
    // Of six pairs, four differ at site 4 and three at site 10: π = 7/60. DendroPy gives the same D.
    await expect(page.getByRole("row", { name: /^one 4 10 2 0.12 0.59/ })).toBeVisible();
    await expect(page.getByText("skipped: __MACOSX/._one.fasta")).toBeVisible();
    await expect(page.getByText("skipped: README")).toBeVisible();
    await app.expectRunnable();
  });
}

test("charsets become loci on request, and the results name them", async ({ app, page }) => {
  const matrix = "matrix\na ACGTAAAA\nb ACGAAACA\nc ACCAATCA\n;end;";
  const sets = "begin sets; charset '<u>one' = 1-3; charset two = 4-.; end;";
  await app.add(upload("both.nex", `#NEXUS\nbegin data; dimensions ntax=3 nchar=8; ${matrix} ${sets}`));
  await expect(page.getByRole("rowheader")).toHaveText(["both"]);
  await app.button("Make each a locus").click();
  await expect(page.getByRole("row", { name: /^<u>one 3 3 1/ })).toBeVisible();
  await expect(page.getByRole("row", { name: /^two 3 5 3/ })).toBeVisible();
  await expect(page.locator(".warning", { hasText: "unlinked" })).toBeVisible();
  await app.sampling({ "Fixed number of sweeps": 50 });
  expect((await app.runToEnd())["analysis.toml"]).toContain('charset = "two"');
  await expect(page.locator("main u")).toHaveCount(0);
  await app.button("Use it whole").click();
  await expect(page.getByRole("row", { name: /^both 3 8 4/ })).toBeVisible();
  await app.button("Make each a partition").click();
  await expect(page.getByText("They are used as partitions.")).toBeVisible();
});

test("ambiguous dates are settled by a button, and shown", async ({ app, page }) => {
  const dates = "name,date\n<b>a</b>,01/02/2001\nb,03/02/2005\nc,2010\nd,2004-06\n";
  await app.add(upload("small.fasta", SMALL.replace(">a", "><b>a</b>")), upload("dates.csv", dates));
  await expect(app.alert).toContainText("ambiguous");
  await expect(app.button("Run")).toBeDisabled();
  await app.button("Month first").click();
  await expect(app.data).toContainText("small: 2001.004 to 2010.000");
  await page.getByText("See and choose the samples").click();
  const rows = page.getByRole("table", { name: "The samples of small" }).getByRole("row");
  await expect(rows.filter({ hasText: "<b>a</b>" })).toContainText("2001.004");
  await expect(page.getByLabel("Date of b", { exact: true })).toHaveValue("03/02/2005");
  await expect(rows.filter({ hasText: "2005.166" })).toHaveCount(1);
  await app.expectRunnable();
});

test("a tree is a locus, even from a file that is cut off", async ({ app, page }) => {
  await app.add(upload("mt.trees", "((a:1,b:1):2,c:3);\n((a:1,b"));
  await expect(page.getByText("A fixed tree of 3 tips")).toBeVisible();
  await expect(page.locator(".warning", { hasText: "ends inside a tree" })).toBeVisible();
  await app.expectRunnable();
});

test("a run that no Worker could hold is refused before it starts", async ({ app, page }) => {
  // 150 sequences with 128,000 patterns need 3.8 GB per chain.
  const row = (bit: number) => Array.from({ length: 128_000 }, (_, site) => "AC"[(site >> bit) & 1]).join("");
  const rows = Array.from({ length: 17 }, (_, bit) => row(bit));
  await app.add(
    upload("big.fasta", Array.from({ length: 150 }, (_, index) => `>s${index}\n${rows[index % 17]}\n`).join("")),
  );
  await expect(app.alert).toContainText("even one chain");
  await expect(app.button("Run")).toBeDisabled();
  await expect(page.getByRole("row", { name: /^big/ })).toBeVisible();
});
