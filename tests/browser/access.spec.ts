// The page without a pointer, and as axe-core judges it.

import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Locator, type Page } from "@playwright/test";
import { test } from "./app.ts";

async function expectAccessible(page: Page): Promise<void> {
  // Every rule runs. The elements that pass go unlisted, and the page has no frames to gather results from.
  const axe = new AxeBuilder({ page }).options({ resultTypes: ["violations"] }).setLegacyMode();
  const { violations } = await axe.analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`)).toEqual([]);
  const withoutTable = page
    .locator("canvas")
    .filter({ hasNot: page.locator("xpath=ancestor::figure//button[.='Table']") });
  await expect(withoutTable).toHaveCount(0);
}

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe-core finds nothing serious, and every canvas has a table, in the ${colorScheme} theme`, async ({
    app,
    page,
  }) => {
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
    await app.startExample({ "Fixed number of sweeps": 250 });
    await app.finished();
    await app.button("More settings of mt").click();
    await app.tableOf("The skyline");
    await expectAccessible(page);
    for (const tab of ["Diagnostics", "Trees", "Export", "Compare"]) {
      await app.tab(tab);
      if (tab === "Compare") await page.getByLabel(/^Compare /).check();
      await page.getByRole("tabpanel").locator("canvas, .methods").first().waitFor();
      await app.settled();
      await expectAccessible(page);
    }
    await app.startOver();
    await expectAccessible(page);
    await app.button("Simulation lab").click();
    await page.getByRole("img", { name: "The size through time" }).waitFor();
    for (const tab of ["Study design", "Seeing past a bottleneck"]) {
      await app.tab(tab);
      await expectAccessible(page);
    }
    await app.button("Genealogies").click();
    await app.button("Has it grown?").click();
    await app.drawn("The likelihood curve");
    await expectAccessible(page);
  });
}

test("the keyboard alone goes from an example to a reading and the results", async ({ app, page }) => {
  const tabTo = async (target: Locator, key = "Tab") => {
    for (let presses = 0; presses < 150; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await page.keyboard.press(key);
    }
    throw new Error(`${target} cannot be reached`);
  };
  await tabTo(page.getByLabel("Add files"));
  await tabTo(app.button("A constant size"));
  await page.keyboard.press("Enter");
  await app.finished();
  await tabTo(page.getByLabel("Zoom from"));
  await page.keyboard.type("20000");
  await app.drawn("The skyline");
  await tabTo(app.skyline);
  await page.keyboard.press("ArrowRight");
  await expect(page.locator(".reading dd").first()).toHaveText("20,000");
  await tabTo(page.getByRole("tab", { name: "Skyline" }), "Shift+Tab");
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("heading", { name: "Can the result be trusted?" })).toBeVisible();
  await tabTo(app.button("Download results"), "Shift+Tab");
  await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
});
