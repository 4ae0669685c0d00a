import type { Span } from "./pipeline.ts";

export interface ChannelSuggestion {
  channel: string;
  kind: "missing" | "flat" | "noisy" | "uncorrelated" | "bridged";
  /** In plain words and numbers. */
  reason: string;
}

export interface Suggestions {
  channels: ChannelSuggestion[];
  spans: Span[];
}
