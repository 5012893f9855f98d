// Puts text on the clipboard. Where the browser forbids that, it shows the text to be copied by hand.

import { useState } from "preact/hooks";

export function CopyButton({ label, text }: { label: string; text: string }) {
  const [outcome, setOutcome] = useState<{ text: string; isCopied: boolean }>();
  const copy = async () => {
    const write = async () => navigator.clipboard.writeText(text);
    setOutcome({
      text,
      isCopied: await write().then(
        () => true,
        () => false,
      ),
    });
  };
  const now = outcome?.text === text ? outcome : undefined;
  return (
    <span class="labelled" aria-live="polite">
      <button type="button" class="link" onClick={copy}>
        {label}
      </button>
      {now?.isCopied && <span class="hint">Copied.</span>}
      {now?.isCopied === false && <input readOnly aria-label="Text to copy" value={text} />}
    </span>
  );
}
