/** Something that the user should know about a result. Workflows return these, and every host shows the same ones. */
export interface Warning {
  /** Stable, for scripts: lower case with hyphens, such as "lost-alpha". */
  code: string;
  /** One or more whole sentences, which name the channel and the time themselves. */
  text: string;
  channel?: string;
  /** Where to look, in seconds on the recording's clock. */
  onset?: number;
  duration?: number;
  /** The ids of the components that it is about. */
  components?: number[];
}

export function warningsOf(code: string, texts: string[]): Warning[] {
  return texts.map((text) => ({ code, text }));
}
