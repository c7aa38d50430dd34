// The radar's state in words and figures.

import { element, find, fixed, refill, span, utc, write } from "./dom.js";

const BUSY_LOAD = 0.8;
/** An antenna this far from the median has most likely a broken feed or a source of noise nearby. */
const ODD_ANTENNA_DB = 6;
const ANTENNA_BAR_DB = 30;

/**
 * @param {string} id
 * @param {{ figure: string, detail?: string, tone?: string, part?: number } | null} content
 */
function tile(id, content) {
  const { figure = "–", detail = "", tone = "", part = 0 } = content ?? {};
  write(`#${id} strong`, figure);
  write(`#${id} p`, detail);
  find(`#${id}`).className = `card tile ${tone}`;
  find(`#${id}`).style.setProperty("--part", `${100 * part}%`);
}

/** @param {number} bytes */
function size(bytes) {
  return bytes >= 1e12 ? `${fixed(bytes / 1e12, 1)} TB` : `${fixed(bytes / 1e9, bytes < 1e10 ? 1 : 0)} GB`;
}

/** @param {Status} status */
export function showStatus(status) {
  const { current, next, sequences, dsp, clock, radio, disk, alarms } = status;
  const now = utc(status.time);
  const when = (/** @type {string} */ time) => `${utc(time).date === now.date ? "" : `${utc(time).date} `}${utc(time).clock}`;
  const count = (/** @type {number} */ number) => number.toLocaleString("en");
  write("#date", now.date);
  write("#clock", now.clock && `${now.clock} UTC`);
  find("#simulated").hidden = !status.simulated;
  write("#simulated", radio?.kind === "replay" ? "replayed data" : "simulated data");

  tile("experiment", current && {
    figure: current.name,
    detail: `cpid ${current.cpid} · ${current.scheduling_mode} time · since ${when(current.since)}`,
  });
  write("#comment", current?.comment ?? "");
  tile("next", next ? {
    figure: next.source.replace(/.*\//, ""),
    detail: `at ${when(next.at)}, in ${span(Math.max(Date.parse(next.at) - Date.parse(status.time), 0) / 1e3)}`,
  } : { figure: "–", detail: "no change is scheduled" });
  tile("sequences", sequences && {
    figure: `${fixed(sequences.per_second, 1)} /s`,
    detail: `${count(sequences.sent)} sent\n${count(sequences.dropped)} dropped`,
  });
  tile("dsp", dsp && {
    figure: `${fixed(100 * dsp.load)} %`,
    detail: `${fixed(dsp.sequence_ms, 1)} ms on ${dsp.backend}`,
    tone: dsp.load > BUSY_LOAD ? "warn" : "",
    part: dsp.load,
  });
  tile("gps", clock && {
    figure: clock.gps_locked ? "GPS locked" : "Unlocked",
    detail: `${fixed(1e3 * clock.gps_minus_host_s, 1)} ms from host`,
    tone: clock.gps_locked ? "" : "bad",
  });
  tile("radios", radio && {
    figure: `${radio.count - radio.unusable.length} of ${radio.count}`,
    detail: radio.unusable.length > 0 ? `out of use: ${radio.unusable.join(", ")}` : radio.kind,
    tone: radio.unusable.length > 0 ? "bad" : "",
  });
  tile("disk", disk && {
    figure: `${size(disk.free_bytes)} free`,
    detail: `${count(status.records_written)} records written`,
    tone: alarms.some(({ kind }) => kind.startsWith("disk")) ? "bad" : "",
    part: 1 - disk.free_bytes / (disk.total_bytes || 1),
  });

  /** @type {(tone: string, ...children: (string | Node)[]) => HTMLElement} */
  const item = (tone, ...children) => Object.assign(element("li", ...children), { className: tone });
  /** @type {(alarm: Alarm, tone: string, word: string) => HTMLElement} */
  const line = ({ kind, message, since }, tone, word) =>
    item(tone, element("strong", kind), message, element("small", `${word} ${when(since)}`));
  const calm = [item("good", element("strong", "None"))];
  if (status.last_alarm) calm.push(line(status.last_alarm, "", "cleared, raised at"));
  refill(find("#alarms"), alarms.length > 0 ? alarms.map((alarm) => line(alarm, "bad", "since")) : calm);
  find("#alarms-card").classList.toggle("bad", alarms.length > 0);
}

/** @param {Live["noise"]} noise */
export function showAntennas(noise) {
  const levels = noise.flatMap(([, level]) => level ?? []).sort((a, b) => a - b);
  const median = levels[levels.length >> 1];
  write("#antennas-caption", levels.length > 0 ? `median ${fixed(median, 1)} dBFS` : "");
  const bars = noise.map(([antenna, level]) => {
    const [bar, overDb] = [element("li", String(antenna)), (level ?? -Infinity) - (median ?? 0)];
    bar.title = `Antenna ${antenna}: ${fixed(level, 1)} dBFS`;
    bar.className = Math.abs(overDb) > ODD_ANTENNA_DB ? "warn" : "";
    bar.style.setProperty("--part", String(Math.min(Math.max(0.5 + overDb / ANTENNA_BAR_DB, 0), 1)));
    return bar;
  });
  refill(find("#antennas"), bars);
}
