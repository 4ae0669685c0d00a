import { UsageError } from "../../common/errors.ts";
import { simulateAudioVisual } from "./audio-visual.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "./clinical.ts";
import { simulateDelayedRhythms, simulateOscillatingDipoles, simulateRhythmsAndArtifacts } from "./hyvarinen.ts";
import { simulateKohl } from "./kohl.ts";
import type { Simulation } from "./mixture.ts";
import { simulatePhantom } from "./phantom.ts";

export interface Scenario {
  id: string;
  name: string;
  summary: string;
  /** Of a format that holds what the scenario needs: only FIF holds the geometry of MEG sensors. */
  extension: ".edf" | ".fif";
  /** The seed is a whole number from 0 to 2^32 - 1. */
  simulate(seed: number): Simulation;
}

export const scenarios: Scenario[] = [
  {
    id: "clinical-eeg",
    name: "Clinical EEG",
    summary: "Three minutes of 10-20 EEG with rhythms, eye movements, heartbeat, muscle, line noise and a bad channel.",
    extension: ".edf",
    simulate: (seed) => simulateClinicalEeg(seed),
  },
  {
    id: "clinical-meg",
    name: "Clinical MEG",
    summary:
      "Two minutes of 306-channel MEG with rhythms, eye movements, heartbeat, muscle, line noise and a bad channel.",
    extension: ".fif",
    simulate: (seed) => simulateClinicalMeg(seed),
  },
  {
    id: "hyvarinen-1",
    name: "Rhythms among artifacts",
    summary: "Three rhythms and three artifacts in six channels (Hyvärinen 2010, simulation 1).",
    extension: ".fif",
    simulate: simulateRhythmsAndArtifacts,
  },
  {
    id: "hyvarinen-2",
    name: "Delayed rhythms",
    summary: "Three rhythms that reach three channels with different delays (Hyvärinen 2010, simulation 2).",
    extension: ".fif",
    simulate: simulateDelayedRhythms,
  },
  {
    id: "hyvarinen-3",
    name: "Oscillating dipoles",
    summary: "Three oscillating dipoles in 306-channel MEG with room noise (Hyvärinen 2010, simulation 3).",
    extension: ".fif",
    simulate: simulateOscillatingDipoles,
  },
  {
    id: "kohl-1",
    name: "Evoked responses far apart",
    summary:
      "Two auditory responses that overlap in time and shift by up to 1 ms (Kohl 2013, first virtual experiment).",
    extension: ".fif",
    simulate: (seed) => simulateKohl(seed, 1),
  },
  {
    id: "kohl-2",
    name: "Evoked responses close together",
    summary:
      "Two slow motor responses with overlapping maps that shift by up to 5 ms (Kohl 2013, second virtual experiment).",
    extension: ".fif",
    simulate: (seed) => simulateKohl(seed, 2),
  },
  {
    id: "audio-visual",
    name: "Audio-visual experiment",
    summary: "300 auditory, visual and audio-visual trials in 125-channel MEG, with trigger codes (Kohl 2013, 4.3).",
    extension: ".fif",
    simulate: (seed) => simulateAudioVisual(seed),
  },
  ...[1000, 200, 20].map((nanoAm): Scenario => ({
    id: `phantom-${nanoAm}`,
    name: `Phantom, ${nanoAm} nAm`,
    summary: `Bursts of 20 Hz from one dipole of ${nanoAm} nAm, among sensors that differ in noise (Ablin 2021, 3.2.1).`,
    extension: ".fif",
    simulate: (seed) => simulatePhantom(seed, nanoAm),
  })),
];

export function findScenario(id: string): Scenario {
  const scenario = scenarios.find((candidate) => candidate.id === id);
  if (!scenario) {
    throw new UsageError(
      `There is no scenario "${id}". Choose one of ${scenarios.map((known) => known.id).join(", ")}.`,
    );
  }
  return scenario;
}
