export interface Subband {
  low: number;
  high: number;
  /** What the choice makes least: the unmixing error against the most similar band, or mutual information in bits. */
  score: number | null;
}

export interface EvokedIcaDetails {
  kind: "evoked-ica";
  /** What ICA was run on, as a sentence. */
  fittedOn: string;
  subbands?: { chosenBy: "agreement" | "information"; bands: Subband[]; chosen: number };
}
