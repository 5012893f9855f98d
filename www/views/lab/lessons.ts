// The lessons. A step is a scenario to simulate, and what to look for in the result.

import type { LocusDesign } from "#core";

export interface Step {
  text: string;
  /** What changes in the preset's one kind of locus. */
  locus: LocusDesign;
  errorsAreKnown?: boolean;
}

export interface Lesson {
  title: string;
  preset: string;
  /** The oldest age that the figure shows at first. */
  oldest?: number;
  steps: Step[];
  question: string;
  /** Each with what is said to someone who chooses it. */
  answers: { text: string; isRight?: boolean; reply: string }[];
}

export const LESSONS: Lesson[] = [
  {
    title: "Why loci beat individuals",
    preset: "growth",
    steps: [
      {
        text: "Begin with one locus from 8 individuals. Note the interval size under the figure.",
        locus: { copies: 1, samples: 8 },
      },
      {
        text: "Sequence eight times as many individuals. Look at the gene tree: where do the new coalescences fall, and where does the band narrow?",
        locus: { copies: 1, samples: 64 },
      },
      {
        text: "Spend the same 64 sequences on 8 loci from 8 individuals. Compare the old end of the curve.",
        locus: { copies: 8, samples: 8 },
      },
    ],
    question: "Why do more loci say more about the distant past than more individuals do?",
    answers: [
      { text: "They hold more bases in all.", reply: "The last two steps had the same number of bases." },
      {
        text: "Each locus has its own genealogy.",
        isRight: true,
        reply:
          "Further individuals join the same tree near its tips. Each further locus is a fresh draw of the deep coalescences, and only coalescences measure the size.",
      },
      { text: "Loci mutate at different rates.", reply: "Here they all had the same rate." },
    ],
  },
  {
    title: "Seeing past a bottleneck",
    preset: "bottleneck",
    oldest: 120_000,
    steps: [
      {
        text: "One locus from 60 individuals. Follow the gene tree back into the bottleneck, and count the lineages that come out on its far side.",
        locus: { copies: 1, samples: 60 },
      },
      {
        text: "Now 20 loci from 6 individuals. How many of the trees reach beyond the bottleneck, and what happens to the band there?",
        locus: { copies: 20, samples: 6 },
      },
    ],
    question: "Why does a bottleneck hide what came before it?",
    answers: [
      {
        text: "It removes the mutations that came before.",
        reply: "Mutations on the surviving lineages are still there. It is the lineages that are few.",
      },
      { text: "The prior forbids more changes.", reply: "The prior was the same in both steps." },
      {
        text: "Most lineages coalesce in it.",
        isRight: true,
        reply:
          "One or two lineages per locus pass through, and a single lineage says nothing of size. Among many loci, some pass two or more by chance.",
      },
    ],
  },
  {
    title: "What sequencing errors do",
    preset: "constant-four-loci",
    steps: [
      { text: "The size is constant, and the sequences are read without error.", locus: {} },
      {
        text: "These are the same sequences with one base in a thousand misread. Look at the recent past.",
        locus: { error_rate: 0.001 },
      },
      {
        text: "The same faulty data again, but now the analysis is told the rate of error.",
        locus: { error_rate: 0.001 },
        errorsAreKnown: true,
      },
    ],
    question: "Why do errors look like recent growth?",
    answers: [
      {
        text: "They lengthen the branches that lead to the tips.",
        isRight: true,
        reply:
          "An error shows in one sequence only, as a recent mutation would. Long tip branches mean few recent coalescences, and so a large recent size.",
      },
      { text: "They make the root older.", reply: "A little, but the old end of the curve changed the least." },
      {
        text: "They only add noise, so the band widens.",
        reply: "The band moved off the truth: errors bring a bias, not only noise.",
      },
    ],
  },
  {
    title: "How structure fakes a decline",
    preset: "constant-four-loci",
    steps: [
      { text: "The size is constant, and all individuals mate at random.", locus: {} },
      {
        text: "The same number of individuals now live on ten islands, and each island gets one migrant in two generations. All samples are from one island. The size is still constant: what does the curve say?",
        locus: { islands: { demes: 10, migrants: 0.5, sampled: 1 } },
      },
      {
        text: "Now the samples are from two of the islands. Read “Does the model fit?” under the figure.",
        locus: { islands: { demes: 10, migrants: 0.5, sampled: 2 } },
      },
    ],
    question: "Why does one island of many seem to have shrunk?",
    answers: [
      {
        text: "Migrants carry its diversity away.",
        reply: "They bring as much as they take: no island changed in size.",
      },
      {
        text: "Its lineages meet either very soon or very late.",
        isRight: true,
        reply:
          "Lineages that stay on the island meet at the pace of its small size. Those that came from elsewhere meet at the pace of all islands together. Fast and then slow is just what a decline gives.",
      },
      {
        text: "The sample is too small.",
        reply: "More individuals from the same island would only make the false decline more certain.",
      },
    ],
  },
];
