// The simulation lab: simulate, infer, and compare with the truth.

import { useEffect, useState } from "preact/hooks";
import { preset } from "#core";
import { core } from "../../core/workers.ts";
import { origin } from "../../state/files.ts";
import { scenario } from "../../state/lab.ts";
import { Tabs } from "../parts/Tabs.tsx";
import { Controls } from "../results/Controls.tsx";
import { Results } from "../results/Results.tsx";
import { LessonCard } from "./LessonCard.tsx";
import { LESSONS } from "./lessons.ts";
import { ScenarioCard } from "./ScenarioCard.tsx";
import { StudyCard } from "./StudyCard.tsx";

const [EXPLORE, STUDY] = ["Your own history", "Study design"];

export function Lab() {
  const [chosen, choose] = useState(EXPLORE);
  useEffect(() => {
    void core.then(() => {
      scenario.value ??= preset("growth");
    });
  }, []);
  const lesson = LESSONS.find(({ title }) => title === chosen);
  const isSimulated = origin.value.truth !== undefined;
  return (
    <main class="column room">
      <Tabs
        label="The lab"
        tabs={[EXPLORE, STUDY, ...LESSONS.map(({ title }) => title)]}
        chosen={chosen}
        onChange={choose}
      >
        {lesson ? <LessonCard key={chosen} lesson={lesson} /> : <ScenarioCard />}
        {chosen === STUDY ? (
          <StudyCard />
        ) : (
          <>
            <Controls quiet={!isSimulated} />
            {isSimulated && <Results />}
          </>
        )}
      </Tabs>
    </main>
  );
}
