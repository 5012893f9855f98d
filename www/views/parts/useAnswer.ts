// Asks a Worker something, and again when the question or the result changes.

import { useEffect, useRef, useState } from "preact/hooks";
import type { InputError } from "#core";
import { asProblem } from "../../core/problems.ts";
import { askCoordinator, type Coordinator, DISCARDED } from "../../core/workers.ts";
import { isSampling } from "../../state/result.ts";

/** While a run goes on, one view may take about a tenth of the coordinator's time. */
const SPACING = 10;

/**
 * One question is out at a time. A change in `question` is asked at once, and one in `live` when its turn comes.
 * The last answer stays until the next arrives, and `isBusy` says that it is about to be replaced. That is not said
 * while a run goes on, when every answer is, since screen readers would then never read one.
 */
export function useAsked<T>(ask: () => Promise<T>, question: unknown[], live?: unknown) {
  const [state, setState] = useState<{ answer?: T; problem?: InputError; asked?: unknown[] }>({});
  const asked = [...question, live];
  const turn = useRef({ previous: Promise.resolve(), dueAt: 0, question });
  useEffect(() => {
    let isWanted = true;
    const askNow = async () => {
      if (!isWanted) return;
      const start = performance.now();
      try {
        setState({ answer: await ask(), asked });
      } catch (thrown) {
        // The run reports a dead coordinator once, so each view need not.
        setState((last) => (thrown === DISCARDED ? { ...last, asked } : { problem: asProblem(thrown), asked }));
      }
      turn.current.dueAt = start + Math.min(SPACING * (performance.now() - start), 5000);
    };
    const isNew = question.some((part, index) => part !== turn.current.question[index]);
    turn.current.question = question;
    const enqueue = () => {
      turn.current.previous = turn.current.previous.then(askNow);
    };
    const timer = setTimeout(enqueue, isNew || !isSampling.peek() ? 0 : turn.current.dueAt - performance.now());
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, asked);
  const isCurrent = state.asked?.every((part, index) => Object.is(part, asked[index])) ?? false;
  return { answer: state.answer, problem: state.problem, isBusy: !isCurrent && !isSampling.value };
}

/** The same, of the coordinator. */
export function useAnswer<T>(ask: (remote: Coordinator) => Promise<T>, question: unknown[], live?: unknown) {
  return useAsked(() => askCoordinator(ask), question, live);
}
