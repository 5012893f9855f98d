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

export function Warnings({ warnings }: { warnings: Warning[] }) {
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
