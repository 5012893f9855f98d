// What the run has found, live while it goes on.

import { effect } from "@preact/signals";
import type { Summary } from "#core";
import { batchNote, isActive, isOutdated, report, shownRun, summary } from "../../state/result.ts";
import { TABS, tab } from "../../state/view.ts";
import { Warnings } from "../Messages.tsx";
import { Later } from "../parts/Later.tsx";
import { Tabs } from "../parts/Tabs.tsx";
import { ChangesCard } from "./ChangesCard.tsx";
import { Compare } from "./Compare.tsx";
import { ContrastCard } from "./ContrastCard.tsx";
import { Diagnostics } from "./Diagnostics.tsx";
import { Export } from "./Export.tsx";
import { FindingCard } from "./FindingCard.tsx";
import { FitCard } from "./FitCard.tsx";
import { SkylineCard } from "./SkylineCard.tsx";
import { unzoom } from "./SkylineControls.tsx";
import { Trees } from "./Trees.tsx";

// Another run may have another axis.
effect(() => void (shownRun.value && queueMicrotask(unzoom)));

/** Under a long table of loci the figure would appear out of sight. */
function reveal(element: HTMLElement | null): void {
  // In a task of its own, since it needs the layout.
  setTimeout(() => element && element.getBoundingClientRect().top > 0.5 * innerHeight && element.scrollIntoView());
}

export function Results() {
  const found = summary.value;
  if (!found && batchNote.value === undefined) return null;
  const has = { Skyline: found?.skyline, Diagnostics: found, Trees: found?.loci.length, Compare: true, Export: found };
  const tabs = TABS.filter((name) => has[name]);
  const chosen = tabs.includes(tab.value) ? tab.value : (tabs[0] ?? "Compare");
  const choose = (next: typeof chosen) => {
    tab.value = next;
  };
  return (
    <div class="column results" ref={reveal}>
      {isOutdated.value && (
        <p class="message">The files or settings have changed since this result. Press Run to bring it up to date.</p>
      )}
      {found && found.warnings.length > 0 && (
        <div>
          <Warnings warnings={found.warnings} />
        </div>
      )}
      <Tabs label="Results" tabs={tabs} chosen={chosen} onChange={choose}>
        {chosen === "Compare" ? <Compare /> : found && <Panel key={shownRun.value?.id} tab={chosen} summary={found} />}
      </Tabs>
    </div>
  );
}

function Panel({ tab, summary }: { tab: string; summary: Summary }) {
  const { skyline, changes, finding, loci, clock_tests = [] } = summary;
  const provisional = !report.value?.progress.finished;
  if (tab === "Diagnostics") return <Diagnostics summary={summary} />;
  if (tab === "Trees") return <Trees loci={loci} />;
  if (tab === "Export" || !skyline) return <Export summary={summary} />;
  return (
    <>
      <SkylineCard summary={summary} skyline={skyline} />
      <Later>
        {changes && <ChangesCard changes={changes} provisional={provisional} />}
        <Later>
          {finding && <FindingCard finding={finding} summary={summary} provisional={provisional} />}
          {!provisional && shownRun.value && !isActive.value && <FitCard />}
          {clock_tests.length > 0 && (
            <section class="card">
              <h2>Is a relaxed clock needed? {provisional && <span class="tag">So far</span>}</h2>
              {clock_tests.map(({ locus, verdict }) => (
                <p key={locus} class="verdict">
                  {verdict}
                </p>
              ))}
            </section>
          )}
          {shownRun.value?.resolved.population?.model !== "constant" && <ContrastCard skyline={skyline} />}
        </Later>
      </Later>
    </>
  );
}
