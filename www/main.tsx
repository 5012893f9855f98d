// The page's entry.

import { render } from "preact";
import "./styles/base.css";
import "./styles/layout.css";
import "./styles/setup.css";
import "./styles/files.css";
import "./styles/figures.css";
import "./styles/results.css";
import "./styles/lab.css";
import "./styles/help.css";
import { keepOffline } from "./core/offline.ts";
import { followLink } from "./state/entry.ts";
import { isActive } from "./state/result.ts";
import { showRunInTab } from "./state/tab.ts";
import { App } from "./views/App.tsx";

const root = document.getElementById("app");
if (root) render(<App />, root);

keepOffline();
showRunInTab();
void followLink();
window.addEventListener("hashchange", () => isActive.value || followLink());
