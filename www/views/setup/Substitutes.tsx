// What would stand in for the parts of a BEAST file that Skyglass cannot express.

import { computed } from "@preact/signals";
import { analysis, edit } from "../../state/analysis.ts";

export const awaitsAcceptance = computed(() => {
  const { substitutes = [], approximate = false } = analysis.value.beast ?? {};
  return substitutes.length > 0 && !approximate;
});

export function Substitutes() {
  const { beast } = analysis.value;
  if (!awaitsAcceptance.value) return null;
  return (
    <div class="message warning" role="alert">
      <p>
        <strong>{beast?.file}:</strong> Skyglass cannot express all of this model. It can run it with these changes,
        which the report will list.
      </p>
      <ul>
        {beast?.substitutes?.map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
      </ul>
      <button type="button" onClick={() => edit({ beast: { ...beast, approximate: true } })}>
        Accept these substitutes
      </button>
    </div>
  );
}
