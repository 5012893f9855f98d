// Errors and warnings, shown where they arise.

import type { InputError, Warning } from "#core";
import { Help } from "./help/Help.tsx";
import { topicOfWarning } from "./help/topics.ts";

export function Problems({ problems }: { problems: (InputError | undefined)[] }) {
  return (
    <>
      {problems.map(
        (problem) =>
          problem && (
            <p class="message problem" role="alert" key={problem.place + problem.cause}>
              <strong>{problem.place}:</strong> {problem.cause}. {problem.remedy}.
            </p>
          ),
      )}
    </>
  );
}

/** With hundreds of loci, the warnings would otherwise push all else off the screen. */
const SHOWN = 8;

interface Props {
  warnings: Warning[];
  /** Shows the samples that a warning is about. */
  onSelect?: (samples: string[], place: string) => void;
}

export function Warnings({ warnings, onSelect }: Props) {
  return (
    <>
      <Paragraphs warnings={warnings.slice(0, SHOWN)} onSelect={onSelect} />
      {warnings.length > SHOWN && (
        <details>
          <summary>More warnings ({warnings.length - SHOWN})</summary>
          <Paragraphs warnings={warnings.slice(SHOWN)} onSelect={onSelect} />
        </details>
      )}
    </>
  );
}

function Paragraphs({ warnings, onSelect }: Props) {
  return (
    <>
      {warnings.map(({ place, message, samples }) => (
        <p class="message warning" key={place + message}>
          <strong>{place}:</strong> {message}{" "}
          {onSelect && samples?.length ? (
            <button type="button" class="link" onClick={() => onSelect(samples, place)}>
              {samples.length > 1 ? `Show these ${samples.length} samples` : "Show this sample"}
            </button>
          ) : null}
          <Help topic={topicOfWarning(`${place} ${message}`)} />
        </p>
      ))}
    </>
  );
}
