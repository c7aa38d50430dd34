// The values under the pointer or the finger.

import { element, find, fixed, mlt, refill, utc } from "./dom.js";

const GAP_PX = 18;

/**
 * @param {Cell} cell
 * @param {Beam | undefined} beam
 * @param {number | null} noonDeg where magnetic noon was at the sounding's time
 * @returns {[string, string][]}
 */
export function describe({ sounding, gate }, beam, noonDeg) {
  const echo = sounding.gate.indexOf(gate);
  /** @type {[string, string][]} */
  const rows = [
    ["Cell", `beam ${sounding.beam}, gate ${gate}, ${fixed(sounding.first_range_km + gate * sounding.gate_km)} km`],
    ["Time", `${utc(sounding.time_ms).clock}, ${sounding.freq_khz} kHz`],
    ["Echo", echo < 0 ? "none" : sounding.ground[echo] ? "ground" : "ionospheric"],
  ];
  if (echo >= 0) {
    rows.push(
      ["Velocity", `${fixed(sounding.velocity[echo])} m/s`],
      ["Power", `${fixed(sounding.power[echo])} dB`],
      ["Width", `${fixed(sounding.width[echo])} m/s`],
      ["Elevation", `${fixed(sounding.elevation[echo])}°`],
    );
  }
  const centre = beam?.centres[gate];
  if (!centre) return rows;
  const [lat, lon, mlat, mlon] = centre;
  rows.push(["Place", `${fixed(Math.abs(lat), 1)}° ${lat < 0 ? "S" : "N"}, ${fixed(Math.abs(lon), 1)}° ${lon < 0 ? "W" : "E"}`]);
  if (mlon !== null && noonDeg !== null) rows.push(["AACGM", `${fixed(mlat, 1)}°, ${mlt(mlon, noonDeg)} MLT`]);
  return rows;
}

/**
 * Shows the rows beside the pointer and within the window, or hides the box.
 * @param {[string, string][] | undefined} rows
 * @param {{ clientX: number, clientY: number } | undefined} at
 */
export function showRows(rows, at) {
  const box = find("#pointer");
  box.hidden = !rows || !at;
  if (!rows || !at) return;
  refill(box, rows.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
  /** @type {(at: number, size: number, room: number) => string} */
  const beside = (at, size, room) => `${Math.max(at + GAP_PX + size < room ? at + GAP_PX : at - GAP_PX - size, 0)}px`;
  box.style.left = beside(at.clientX, box.offsetWidth, innerWidth);
  box.style.top = beside(at.clientY, box.offsetHeight, innerHeight);
}
