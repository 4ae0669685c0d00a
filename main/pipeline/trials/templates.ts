import { type Paradigm, paradigmSchema } from "../../../common/model/paradigm.ts";
import audioVisual from "../../../resources/paradigms/audio-visual.json" with { type: "json" };
import eyes from "../../../resources/paradigms/eyes-open-closed.json" with { type: "json" };
import fixedLength from "../../../resources/paradigms/fixed-length.json" with { type: "json" };
import oddball from "../../../resources/paradigms/oddball.json" with { type: "json" };
import targetResponse from "../../../resources/paradigms/target-response.json" with { type: "json" };

const files = {
  "target-response": targetResponse,
  oddball,
  "audio-visual": audioVisual,
  "eyes-open-closed": eyes,
  "fixed-length": fixedLength,
};

export const paradigmTemplates = new Map<string, Paradigm>(
  Object.entries(files).map(([id, file]) => [id, paradigmSchema.parse(file)]),
);
