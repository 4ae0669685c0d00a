import { briefChannelName } from "../../common/text/format.ts";
import type { ChannelType } from "../../common/model/recording.ts";
import { canonicalElectrode } from "../../common/model/standard-positions.ts";
import type { ChannelView } from "../../common/api/views.ts";
import type { Settings } from "../../common/api/workspace.ts";

/** One trace: a channel less the mean of others. */
export interface Row {
  label: string;
  type: ChannelType;
  unit: string;
  /** The name of `plus`. */
  channel: string;
  plus: number;
  minus: number[];
}

export interface Montage {
  name: string;
  rows: Row[];
}

function chains(...lists: string[]): string[][] {
  return lists.flatMap((list) =>
    list
      .split(" ")
      .slice(1)
      .map((name, index) => [list.split(" ")[index], name]),
  );
}

/** The American Clinical Neurophysiology Society's LB-18.3 and TB-18.2. */
const BIPOLAR: Settings["montages"] = [
  {
    name: "Longitudinal bipolar",
    rows: chains("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"),
  },
  {
    name: "Transverse bipolar",
    rows: chains("F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "A1 T7 C3 Cz C4 T8 A2", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"),
  },
];

/** The channel of this name, or else the electrode that it means: "T3" finds "EEG T7-Ref". */
export function findElectrode(channels: ChannelView[], name: string): number {
  const exact = channels.findIndex((channel) => channel.name === name);
  const electrode = canonicalElectrode(name);
  return exact >= 0 || !electrode
    ? exact
    : channels.findIndex((channel) => channel.type === "eeg" && canonicalElectrode(channel.name) === electrode);
}

/** The montages that these channels allow. Channels other than the EEG follow it in each. */
export function montagesOf(channels: ChannelView[], bad: string[], own: Settings["montages"]): Montage[] {
  const recorded = channels.map(({ name, type, unit }, plus): Row => ({
    label: name,
    channel: name,
    type,
    unit,
    plus,
    minus: [],
  }));
  const eeg = recorded.filter(({ type }) => type === "eeg");
  const others = recorded.filter(({ type }) => type !== "eeg");
  const good = eeg.filter(({ channel }) => !bad.includes(channel)).map(({ plus }) => plus);
  const brief = (index: number): string => briefChannelName(channels[index].name);

  const derived = [...BIPOLAR, ...own].flatMap(({ name, rows: pairs }, index) => {
    const rows = pairs.flatMap((names): Row[] => {
      const [plus, ...minus] = names.map((electrode) => findElectrode(channels, electrode));
      if (plus < 0 || minus.some((other) => channels[other]?.unit !== channels[plus].unit)) return [];
      return [{ ...recorded[plus], label: [plus, ...minus].map(brief).join("–"), minus }];
    });
    const isOwn = index >= BIPOLAR.length;
    return rows.length >= (isOwn ? 1 : 4) ? [{ name, rows: isOwn ? rows : [...rows, ...others] }] : [];
  });
  const average = {
    name: "Average",
    rows: [...eeg.map((row) => ({ ...row, label: `${brief(row.plus)}–avg`, minus: good })), ...others],
  };
  return [{ name: "As recorded", rows: recorded }, ...(good.length > 1 ? [average] : []), ...derived];
}
