// Errors and warnings, shown where they arise.

import type { InputError, Warning } from "#core";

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

export function Warnings({ warnings }: { warnings: Warning[] }) {
  return (
    <>
      <Paragraphs warnings={warnings.slice(0, SHOWN)} />
      {warnings.length > SHOWN && (
        <details>
          <summary>More warnings ({warnings.length - SHOWN})</summary>
          <Paragraphs warnings={warnings.slice(SHOWN)} />
        </details>
      )}
    </>
  );
}

function Paragraphs({ warnings }: { warnings: Warning[] }) {
  return (
    <>
      {warnings.map(({ place, message }) => (
        <p class="message warning" key={place + message}>
          <strong>{place}:</strong> {message}
        </p>
      ))}
    </>
  );
}
