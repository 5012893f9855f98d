// The ways in for files: the pickers, and a drop anywhere on the page.

import { useLayoutEffect, useState } from "preact/hooks";
import { addSources } from "../../state/entry.ts";
import { chooseFolder, dropped } from "../../state/folders.ts";
import { isActive } from "../../state/result.ts";

export function AddFiles({ primary }: { primary: boolean }) {
  return (
    <div class="pickers">
      <FilePicker primary={primary} disabled={isActive.value} onChoice={addSources} />
      <button
        type="button"
        class="link"
        disabled={isActive.value}
        onClick={() => chooseFolder((folder) => void addSources([folder]))}
      >
        Add a folder
      </button>
    </div>
  );
}

interface PickerProps {
  primary: boolean;
  disabled: boolean;
  onChoice: (files: File[]) => unknown;
}

export function FilePicker({ primary, disabled, onChoice }: PickerProps) {
  return (
    <label class={primary ? "button picker primary" : "button picker"}>
      Add files
      <input
        type="file"
        multiple
        disabled={disabled}
        onChange={({ currentTarget }) => {
          const chosen = [...(currentTarget.files ?? [])];
          // Otherwise choosing a file again, after mending it, would count as no change.
          currentTarget.value = "";
          if (chosen.length > 0) onChoice(chosen);
        }}
      />
    </label>
  );
}

/** `onDrop` takes the place of the analysis as the receiver. */
export function DropTarget({ onDrop }: { onDrop?: (files: File[]) => unknown }) {
  const [isOver, setOver] = useState(false);
  // Before the first paint, so that no drop on the visible page is missed.
  useLayoutEffect(() => {
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Left to itself the browser would open the file in place of the page.
      event.preventDefault();
      setOver(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type !== "drop") return;
      if (onDrop) onDrop([...event.dataTransfer.files]);
      else if (!isActive.value) void addSources(dropped(event.dataTransfer));
    };
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      window.addEventListener(type, onDrag, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [onDrop]);
  if (!isOver) return null;
  return (
    <div class="drop-target">{isActive.value && !onDrop ? "Stop the run before adding files" : "Drop to add"}</div>
  );
}
