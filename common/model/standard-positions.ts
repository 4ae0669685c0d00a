import { inner, plus, times, unit } from "../math/vec3.ts";
import type { Channel, Vec3 } from "./recording.ts";

/** In metres. The sphere lies about the origin, with the nasion, the inion and the ears on its equator. */
export const STANDARD_HEAD_RADIUS = 0.095;

/** 5% of the way from the nasion over the vertex to the inion, in radians. */
const STEP = Math.PI / 20;

/** The rows of the 10-05 system (Oostenveld and Praamstra 2001), one step apart from front to back. */
const ROWS = "N NFp Fp AFp AF AFF F FFC FC FCC C CCP CP CPP P PPO PO POO O OI I".split(" ");

const OTHER_NAMES = new Map(Object.entries({ t3: "t7", t4: "t8", t5: "p7", t6: "p8", o9: "i1", o10: "i2" }));

const EAR = /^[am][12]$/;
const COMMON_REFERENCE = /^(ref\d?|le|re|ar|av|avg|ave|average|car|[am][12]|[am]12|[am]1[+/]?[am]2)$/;

interface Electrode {
  name: string;
  direction: Vec3;
}

/** A unit vector on the left side, so many steps round from the nose and up from the equator. */
function onSphere(round: number, up: number): Vec3 {
  const level = Math.cos(up * STEP);
  return [-level * Math.sin(round * STEP), level * Math.cos(round * STEP), Math.sin(up * STEP)];
}

/** A row is the circle through its midline point and its two points on the ring Fpz-T7-Oz, in 8 equal arcs a side. */
function onRow(row: number, column: number): Vec3 {
  if (column >= 8) return onSphere(row, 10 - column);
  const [, midY, midZ] = onSphere(0, row);
  const [endX, endY, endZ] = onSphere(row, 2);
  const sagitta = Math.hypot(endY - midY, endZ - midZ);
  const radius = (endX ** 2 + sagitta ** 2) / (2 * sagitta);
  const angle = (Math.atan2(-endX, radius - sagitta) * column) / 8;
  const drop = (radius * (1 - Math.cos(angle))) / sagitta;
  return [-radius * Math.sin(angle), midY + drop * (endY - midY), midZ + drop * (endZ - midZ)];
}

function buildSystem(): Map<string, Electrode> {
  const system = new Map<string, Electrode>();
  const add = (name: string, direction: Vec3): unknown => system.set(name.toLowerCase(), { name, direction });
  function addPair(letters: string, odd: number, suffix: string, [x, y, z]: Vec3): void {
    add(`${letters}${odd}${suffix}`, [x, y, z]);
    add(`${letters}${odd + 1}${suffix}`, [-x, y, z]);
  }
  ROWS.forEach((letters, row) => {
    const [, y, z] = onSphere(0, row);
    add(`${letters}z`, [0, y, z]);
    // The first and last three rows lie on the horizontal rings, and end where the next rows begin.
    const isOnRing = row <= 2 || row >= 18;
    for (let column = 1; column <= (isOnRing ? 2 : 10); column++) {
      const direction = !isOnRing
        ? onRow(row, column)
        : row <= 2
          ? onSphere(column, row)
          : onSphere(20 - column, 20 - row);
      const isHalfway = column % 2 === 1;
      const odd = isHalfway ? column : column - 1;
      addPair(odd >= 7 ? letters.replaceAll("C", "T") : letters, odd, isHalfway ? "h" : "", direction);
    }
  });
  // The system does not place ear lobes and mastoids: they are put 10% below T9 and TP9.
  addPair("A", 1, "", onSphere(10, -2));
  addPair("M", 1, "", onSphere(12, -2));
  return system;
}

const SYSTEM = buildSystem();

/** "EEG Fp1-Ref" gives ["fp1", "ref"]. */
function wordsOf(label: string): string[] {
  const plain = label.toLowerCase().replace(/^\s*eeg[\s_:-]*/, "");
  return plain.replace(/[\s.]/g, "").split(/[-_:]/).filter(Boolean);
}

const electrodeAt = (site: string): Electrode | undefined => SYSTEM.get(OTHER_NAMES.get(site) ?? site);

function findElectrode(label: string): Electrode | undefined {
  const [site, ...references] = wordsOf(label);
  if (!references.every((reference) => COMMON_REFERENCE.test(reference))) return undefined;
  if (EAR.test(site) && references.some((reference) => EAR.test(reference))) return undefined;
  return electrodeAt(site);
}

/** The cosine of 120°. No place on the scalp stands for two electrodes that are further apart, such as FT9 and FT10. */
const WIDEST_PAIR = -0.5;

/** The places of a derivation such as "Fp1-F7". A number may follow, which tells repeated labels apart. */
function bipolarPlaces(label: string): Pick<Channel, "position" | "bipolar"> | undefined {
  const [first, second, ...rest] = wordsOf(label.replace(/ #\d+$/, ""));
  if (!second || COMMON_REFERENCE.test(second) || !rest.every((word) => /^\d+$/.test(word))) return undefined;
  const [from, to] = [electrodeAt(first)?.direction, electrodeAt(second)?.direction];
  if (!from || !to || from === to || inner(from, to) < WIDEST_PAIR) return undefined;
  const onScalp = (direction: Vec3): Vec3 => times(direction, STANDARD_HEAD_RADIUS);
  return { position: onScalp(unit(plus(from, to))), bipolar: [onScalp(from), onScalp(to)] };
}

/** The 10-05 name in a label: "EEG T3-REF" gives "T7". A bipolar pair such as "Fp1-F7" has none. */
export function canonicalElectrode(label: string): string | undefined {
  return findElectrode(label)?.name;
}

/** In the head frame, in metres. For a whole cap use `withStandardPositions`, which knows that "C3" may be a number. */
export function standardPosition(label: string): Vec3 | undefined {
  return findElectrode(label)?.direction.map((value) => value * STANDARD_HEAD_RADIUS) as Vec3 | undefined;
}

/** The labels that count electrodes, as BioSemi's A1..A32, B1..B32, C1..C32 do, though some look like 10-20 names. */
export function numberedLabels(labels: string[]): Set<string> {
  const bankOf = (label: string): string | undefined =>
    /^(?:eeg[\s_:-]*)?([a-z])\d+\b/i.exec(label.trim())?.[1].toUpperCase();
  const candidates = labels.filter(bankOf);
  const strangers = candidates.filter((label) => !findElectrode(label) && !findElectrode(label.split("-")[0]));
  if (strangers.length >= Math.max(2, labels.filter(findElectrode).length)) return new Set(candidates);
  // T1 and T2 are clinical additions to the 10-20 system, not signs of a bank T.
  const banks = new Set(strangers.map(bankOf).filter((bank) => bank !== "T"));
  return new Set(candidates.filter((label) => banks.has(bankOf(label))));
}

/** The channel without the places that its name gave it. */
export function withoutStandardPosition(channel: Channel): Channel {
  if (!channel.standardPosition) return channel;
  const copy = { ...channel };
  delete copy.position;
  delete copy.standardPosition;
  delete copy.bipolar;
  return copy;
}

/** Places EEG channels by their names, unless a file has placed any: its head has another size, shape and origin. */
export function withStandardPositions(channels: Channel[]): Channel[] {
  const unplaced = channels.map(withoutStandardPosition);
  const eeg = unplaced.filter(({ type }) => type === "eeg");
  if (eeg.some(({ position }) => position)) return unplaced;
  const numbered = numberedLabels(eeg.map(({ name }) => name));
  return unplaced.map((channel) => {
    if (channel.type !== "eeg" || numbered.has(channel.name)) return channel;
    const position = standardPosition(channel.name);
    const places = position ? { position } : bipolarPlaces(channel.name);
    return places ? { ...channel, ...places, standardPosition: true } : channel;
  });
}
