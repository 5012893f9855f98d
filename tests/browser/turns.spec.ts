// Chains sharing the cores. This needs no browser.

import { expect, test } from "@playwright/test";
import { nextRequests } from "../../www/core/turns.ts";

/** How many requests each chain gets, from its sweeps and the requests that it holds. */
function handedOut(cores: number, runningMs: number, ...loads: [number, number][]): number[] {
  const chains = loads.map(([sweeps, requests]) => ({ sweeps, requests }));
  const requests = nextRequests(chains, cores, runningMs);
  return chains.map((chain) => requests.filter((other) => other === chain).length);
}

test("with a core to spare, every chain's queue is kept full from the start", () => {
  expect(handedOut(3, 0, [90, 1], [10, 0])).toEqual([3, 4]);
});

test("a free core goes to the idle chain that is furthest behind", () => {
  expect(handedOut(2, 5000, [5, 2], [30, 0], [20, 0])).toEqual([0, 0, 4]);
  expect(handedOut(2, 5000, [5, 2], [30, 1], [2, 0])).toEqual([0, 0, 0]);
});

test("at first the chains leave the page a core, unless there is only one", () => {
  expect(handedOut(2, 500, [3, 0], [1, 0])).toEqual([0, 1]);
  expect(handedOut(1, 500, [3, 0], [1, 0])).toEqual([0, 1]);
  expect(handedOut(2, 5000, [3, 0], [1, 0])).toEqual([4, 4]);
});
