// One lesson: its steps, and then its question.

import { useEffect, useState } from "preact/hooks";
import { preset } from "#core";
import { errorsAreKnown, scenario, simulateAndRun } from "../../state/lab.ts";
import { isActive, shownRun } from "../../state/result.ts";
import { zoomTo } from "../results/SkylineControls.tsx";
import type { Lesson, Step } from "./lessons.ts";

/** A class that follows the steps sees one result. */
const SEED = 1;

export function LessonCard({ lesson }: { lesson: Lesson }) {
  const [taken, setTaken] = useState<Step>();
  const [chosen, setChosen] = useState<Lesson["answers"][number]>();
  useEffect(() => {
    if (taken && lesson.oldest) zoomTo(0, lesson.oldest);
  }, [shownRun.value, taken, lesson]);
  const take = (step: Step) => {
    const base = preset(lesson.preset);
    scenario.value = { ...base, seed: SEED, locus: base.locus?.map((design) => ({ ...design, ...step.locus })) };
    errorsAreKnown.value = step.errorsAreKnown ?? false;
    setTaken(step);
    void simulateAndRun();
  };
  return (
    <section class="card lesson">
      <h2>{lesson.title}</h2>
      <ol>
        {lesson.steps.map((step, index) => (
          <li key={step.text} aria-current={step === taken ? "step" : undefined}>
            <button type="button" disabled={isActive.value} onClick={() => take(step)}>
              Step {index + 1}
            </button>
            {step.text}
          </li>
        ))}
      </ol>
      <fieldset>
        <legend>{lesson.question}</legend>
        {lesson.answers.map((answer) => (
          <label key={answer.text} class="labelled">
            <input type="radio" name="answer" checked={answer === chosen} onChange={() => setChosen(answer)} />
            {answer.text}
          </label>
        ))}
      </fieldset>
      <p aria-live="polite">
        {chosen && (
          <>
            <strong>{chosen.isRight ? "Yes." : "Not quite."}</strong> {chosen.reply}
          </>
        )}
      </p>
    </section>
  );
}
