// A link from a part of the page to its paragraph of the manual.

import { createContext } from "preact";
import { passage } from "../../state/help.ts";
import { TOPICS, type Topic } from "./topics.ts";

/** That of the settings in a form. Without one, they have no links. */
export const SettingsTopic = createContext<Topic | undefined>(undefined);

/** A link and not a button, so that it works while a run has locked the settings. */
export function Help({ topic, setting, text }: { topic: Topic; setting?: string; text?: string }) {
  const open = (event: Event) => {
    event.preventDefault();
    passage.value = { path: TOPICS[topic], key: setting };
  };
  return (
    <a
      class={text ? undefined : "help"}
      href={`docs/${TOPICS[topic]}`}
      title={text ? undefined : "Explain this"}
      onClick={open}
    >
      {text}
    </a>
  );
}
