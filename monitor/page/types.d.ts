// What the server sends, and what the page's modules hand to each other.

/** One beam of one slice in one averaging period. The lists are as long as `gate`. */
interface Sounding {
  id: number;
  time_ms: number;
  length_ms: number;
  cpid: number;
  slice: number;
  beam: number;
  angle_deg: number;
  freq_khz: number;
  sequences: number;
  first_range_km: number;
  gate_km: number;
  gates: number;
  gate: number[];
  ground: number[];
  velocity: (number | null)[];
  power: (number | null)[];
  width: (number | null)[];
  elevation: (number | null)[];
}

type Quantity = "velocity" | "power" | "width" | "elevation";

interface Alarm {
  kind: string;
  subject: string;
  message: string;
  since: string;
}

interface Status {
  state: string;
  version: string;
  station: string;
  simulated: boolean;
  time: string;
  records_written: number;
  current: { name: string; cpid: number; scheduling_mode: string; comment: string; since: string } | null;
  next: { source: string; at: string } | null;
  sequences: { sent: number; dropped: number; per_second: number } | null;
  clock: { gps_locked: boolean; gps_minus_host_s: number } | null;
  radio: { kind: string; count: number; unusable: number[] } | null;
  dsp: { backend: string; load: number; sequence_ms: number } | null;
  disk: { free_bytes: number; total_bytes: number } | null;
  alarms: Alarm[];
  last_alarm: Alarm | null;
}

interface Live {
  /** Differs for each start of the monitor, which begins the ids again. */
  run: string;
  status: Status | null;
  faults: string[];
  /** Antenna and level in dBFS. */
  noise: [number, number | null][];
  /** The magnetic longitude of noon. */
  noon_deg: number | null;
  /** Since the last fit, by the computer's clock. */
  fit_age_s: number | null;
  oldest: number;
  newest: number;
  soundings: Sounding[];
}

/** Kilometres right of and along the boresight, from the radar. */
type Point = [number, number];

/** Steps in x and y by turns, in units of `Chart.step_km`, starting from the radar. */
type Steps = number[];

interface Chart {
  name: string;
  code: string;
  step_km: number;
  /** Closed, with land inside an odd number of them. */
  shores: Steps[];
  parallels: { deg: number; lines: Steps[] }[];
  meridians: { deg: number; lines: Steps[] }[];
  /** The standard field of view. */
  field: Steps;
}

interface Beam {
  /** The left and right corners at the near end of each gate, and at the far end of the last. */
  edges: ([Point, Point] | null)[];
  /** For each gate: latitude, longitude, and the same in AACGM. */
  centres: ([number, number, number | null, number | null] | null)[];
}

/** A gate of a sounding. */
interface Cell {
  sounding: Sounding;
  gate: number;
}

/** The colour of a sounding's echo by its place in the lists, or nothing to leave it out. */
type Painter = (sounding: Sounding, echo: number) => string | undefined;
