import type { ChannelType } from "../../../common/model/recording.ts";
import { canonicalElectrode } from "../../../common/model/standard-positions.ts";
import { parseUnit, unitOfType } from "../../../common/model/units.ts";

/** Tried in order on the label in lower case, with each run of punctuation turned into one space. */
const TYPES_BY_LABEL: [RegExp, ChannelType][] = [
  [/^(status|trig(gers?)?|trg|stim?|stimulus|markers?|events?|ttl|din|uppt|udio|stim channel) ?\d*$/, "stim"],
  [/^(trigger|event|marker) (channel|marker|input|code)s?$/, "stim"],
  [/eog|\b(loc|roc|lo[12]|io[12]|so[12]|eyes?)\b|^e[12] [am][12]$/, "eog"],
  [/e[ck]g/, "ecg"],
  [/emg|\b(chin|submental|mentalis|legs?|[lr]leg|tibialis|[lr]at)\d*\b/, "emg"],
  [/\b(resp|airflow|thor|abd)|\b(flow|chest|nasal|cannula|thermistor|breath(ing)?|effort)\d*\b/, "resp"],
  [/^(pol|exg|ex|dc|aux|misc|bip|erg|ana|adc)(\d|\b)/, "misc"],
  [/\b(s[ap]o2|osat|(et)?co2|pleth|ppg|pulse|pr|hr|gsr|eda|temp(erature)?|photic|photo(diode)?|light)\d*\b/, "misc"],
  [/\b(snor(e|ing)|sound|audio|mic|pos(ition)?|body|counter|battery|time(stamp)?|ibi|bursts|suppr)\d*\b/, "misc"],
  [/\b(acc(el(erometer)?)?|gyro(scope)?) ?[xyz]?\d*\b|^[xyz] dir$/, "misc"],
  [/^eeg/, "eeg"],
];

/** True for a unit that says nothing: blank, a word for "none", or volts whose prefix was lost in transcoding. */
export function isUnknownUnit(unit: string): boolean {
  if (parseUnit(unit)) return false;
  return /^([\W_]*|n\/?a|none|unknown|a\.?u\.?|counts?|raw|adc|[^/\s]{1,4}v|.*[\p{Cc}\uFFFD].*)$/iu.test(unit.trim());
}

function typeOfLabel(label: string): ChannelType | undefined {
  const words = label
    .toLowerCase()
    .replace(/[^a-z\d]+/g, " ")
    .trim();
  const named = TYPES_BY_LABEL.find(([pattern]) => pattern.test(words))?.[1];
  return named ?? (canonicalElectrode(label) ? "eeg" : undefined);
}

/**
 * A channel's type from its label and the unit that the file states. A label that says nothing is EEG if the unit is
 * a voltage, or if the format has no units (`unit` is undefined).
 */
export function inferChannelType(label: string, unit?: string): ChannelType {
  const named = typeOfLabel(label);
  if (unit === undefined) return named ?? "eeg";
  if (named && !unitOfType(named)) return named;
  if (isUnknownUnit(unit)) return named ?? (/v$/i.test(unit.trim()) ? "eeg" : "misc");
  const siUnit = parseUnit(unit)?.unit;
  if (siUnit === "V") return named ?? "eeg";
  if (siUnit === "T") return /^ref|^[bgpqr][gpqr]?\d+-\d+$/i.test(label) ? "ref_meg" : "mag";
  return siUnit === "T/m" ? "grad" : "misc";
}
