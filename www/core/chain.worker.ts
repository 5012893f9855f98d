// The page's Worker for one chain.

import { expose } from "comlink";
import { chainApi } from "./chain.ts";

expose(chainApi);
