// The page's entry.

import { render } from "preact";
import "./styles/base.css";
import "./styles/layout.css";
import "./styles/setup.css";
import "./styles/files.css";
import "./styles/results.css";
import { App } from "./views/App.tsx";

const root = document.getElementById("app");
if (root) render(<App />, root);
