import type { RecordingHeader, Subject } from "../../../common/model/recording.ts";
import { isoDate, isoTime, splitClockTime } from "../timing/clock-time.ts";
import { type FileFields, toAscii } from "./header.ts";

const MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
/** The years that the two-digit field stands for. */
const FIRST_YEAR = 1985;
const LAST_YEAR = 2084;
const UNKNOWN = "X";

/** From "02-AUG-1951". */
function parseLongDate(text = ""): string | undefined {
  const match = /^(\d\d?)-([A-Z]{3})-(\d{4})$/.exec(text.toUpperCase());
  return match ? isoDate(Number(match[3]), MONTHS.indexOf(match[2]) + 1, Number(match[1])) : undefined;
}

function formatLongDate(date: string): string {
  return `${date.slice(8, 10)}-${MONTHS[Number(date.slice(5, 7)) - 1]}-${date.slice(0, 4)}`;
}

function threeNumbers(text: string): number[] {
  return /^(\d\d?)\D+(\d\d?)\D+(\d\d?)$/.exec(text)?.slice(1).map(Number) ?? [NaN, NaN, NaN];
}

/** To the second. EDF+ repeats the date with four digits to the year, or says with an X that it is unknown. */
export function parseStart(fields: FileFields, warnings: string[]): string | undefined {
  const [day, month, year] = threeNumbers(fields.startDate);
  const shortDate = isoDate(year + (year >= FIRST_YEAR % 100 ? 1900 : 2000), month, day);
  const stated = /^Startdate (\S+)/i.exec(fields.recording)?.[1];
  if (stated === UNKNOWN && (!shortDate || shortDate === `${FIRST_YEAR}-01-01`)) return undefined;
  const date = parseLongDate(stated) ?? shortDate;
  const [hours, minutes, seconds] = threeNumbers(fields.startTime);
  const time = isoTime(hours, minutes, seconds);
  if (!date || !time) {
    warnings.push(`The start, "${fields.startDate} ${fields.startTime}", is no valid date and time and was left out.`);
    return undefined;
  }
  if (shortDate && shortDate.slice(2) !== date.slice(2)) {
    warnings.push(`The header gives two dates, ${fields.startDate} and ${stated}. The second was taken.`);
  }
  return `${date}T${time}`;
}

/** EDF+ has the subfields code, sex, birth date and name. Plain EDF has free text. */
export function parseSubject(patient: string): Subject | undefined {
  const parts = patient.split(/\s+/);
  if (parts.length < 4 || !/^[FMX]$/i.test(parts[1]))
    return patient && patient !== UNKNOWN ? { id: patient } : undefined;
  const [id, sex, birth, name] = parts.map((part) => (part === UNKNOWN ? undefined : part));
  const birthDate = parseLongDate(birth);
  const subject: Subject = {
    ...(id && { id }),
    ...(name && { name: name.replaceAll("_", " ") }),
    ...((sex === "F" || sex === "M") && { sex }),
    ...(birthDate && { birthDate }),
  };
  return Object.keys(subject).length ? subject : undefined;
}

export interface Identity {
  fields: Pick<FileFields, "patient" | "recording" | "startDate" | "startTime">;
  /** The first sample's time after the header's whole second. */
  microseconds: number;
}

export function formatIdentity({ subject = {}, startTime }: RecordingHeader, losses: string[]): Identity {
  const subfield = (text = ""): string => toAscii(text.trim()).replaceAll(" ", "_").slice(0, 32) || UNKNOWN;
  const birth = subject.birthDate ? formatLongDate(subject.birthDate) : UNKNOWN;
  const patient = [subfield(subject.id), subject.sex ?? UNKNOWN, birth, subfield(subject.name)].join(" ");
  if ([subject.id, subject.name].some((text) => text && subfield(text) !== text.trim().replaceAll(" ", "_"))) {
    losses.push(`The subject's id and name are cut to 32 ASCII characters each: "${patient}".`);
  }

  const year = Number(startTime?.slice(0, 4));
  const date = year >= FIRST_YEAR && year <= LAST_YEAR ? startTime : undefined;
  if (startTime && !date) {
    losses.push(
      `The format holds the years ${FIRST_YEAR} to ${LAST_YEAR}, so the date in ${year} is written as unknown.`,
    );
  }
  return {
    fields: {
      patient,
      recording: `Startdate ${date ? formatLongDate(date) : UNKNOWN} X X Unweave`,
      startDate: (date ?? `${FIRST_YEAR}-01-01`).slice(2, 10).split("-").reverse().join("."),
      startTime: startTime?.slice(11, 19).replaceAll(":", ".") ?? "00.00.00",
    },
    microseconds: startTime ? splitClockTime(startTime).microseconds : 0,
  };
}
