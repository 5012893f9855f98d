// The result files one by one, and the words for a paper.

import type { Summary } from "#core";
import { downloadResult, isPacking } from "../../state/downloads.ts";
import { report, shownRun } from "../../state/result.ts";
import { CopyButton } from "../parts/CopyButton.tsx";
import { useAnswer } from "../parts/useAnswer.ts";

export function Export({ summary }: { summary: Summary }) {
  const [isOurs, hasCurve] = [shownRun.value !== undefined, summary.skyline !== undefined];
  const files: [name: string, isThere: boolean, content: string][] = [
    ["report.html", true, "The figures, verdicts and tables on one page"],
    ["skyline.tsv", hasCurve, "The curve and its bands, for a spreadsheet or R"],
    ["summary.json", true, "Every estimate and diagnostic, for scripts"],
    ["analysis.toml", isOurs, "The settings, with every default and the seed"],
    ["run.skyglass", isOurs, "The whole run, to open or carry on elsewhere"],
  ];
  return (
    <>
      <section class="card">
        <h2>Files</h2>
        <ul class="files">
          {files
            .filter(([, isThere]) => isThere)
            .map(([name, , content]) => (
              <li key={name}>
                <button type="button" class="link" disabled={isPacking.value} onClick={() => downloadResult(name)}>
                  {name}
                </button>
                {content}
              </li>
            ))}
        </ul>
        <p class="hint">
          “Download results” gives all of these in a zip, with the{" "}
          {isOurs ? "logs, the trees and your data" : "summary trees"}. Each figure can be saved as you see it, from
          under it.
        </p>
      </section>
      {isOurs && <Methods />}
    </>
  );
}

function Methods() {
  const { answer } = useAnswer((remote) => remote.methods(), [], report.value);
  if (!answer) return null;
  return (
    <section class="card methods">
      <header>
        <h2>Methods</h2>
        <CopyButton label="Copy the text" text={[answer.paragraph, ...answer.references].join("\n\n")} />
      </header>
      <p>{answer.paragraph}</p>
      <ul class="hint">
        {answer.references.map((work) => (
          <li key={work}>{work}</li>
        ))}
      </ul>
    </section>
  );
}
