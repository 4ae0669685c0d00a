// What the figures of all methods share.
import type { Channel } from "../../../common/recording.ts";
import type { Fit } from "../findings.ts";
import type { Privacy } from "../privacy.ts";

export interface MethodFindings extends Fit {
  privacy: Privacy;
  /** Of the recording. */
  channels: Channel[];
  onProgress(): void;
}
