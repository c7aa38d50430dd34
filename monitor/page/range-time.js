// One beam's echoes by slant range and time.

import { blank, colour, utc } from "./dom.js";
import { SCAN_MS } from "./history.js";

const LEAST_SPAN_MS = 180e3;
const TIME_STEPS_MIN = [1, 2, 5, 10, 15, 30, 60, 120, 180];
const RANGE_STEPS_KM = [50, 100, 200, 500, 1000, 2000, 5000];
/** The standard 75 gates, shown until there are data. */
const USUAL_RANGE_KM = 3555;

export class RangeTime {
  #canvas;
  /** @type {{ sounding: Sounding, left: number, right: number }[]} */
  #columns = [];
  /** Where range 0 is, and pixels for a kilometre. */
  #ranges = { foot: 0, scale: 1 };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  /**
   * @param {Sounding[]} soundings of one beam within the span, oldest first
   * @param {{ paint: Painter, nowMs: number, spanMs: number }} look
   */
  draw(soundings, { paint, nowMs, spanMs }) {
    const { pen, width, height, em } = blank(this.#canvas);
    const [left, right, top, foot] = [4.6 * em, width - em / 2, em / 2, height - 1.8 * em];
    // The axis grows with the data, so that a run's first minutes fill the plot.
    const startMs = Math.max(nowMs - spanMs, Math.min(soundings[0]?.time_ms ?? nowMs, nowMs - LEAST_SPAN_MS));
    const farKm = soundings.reduce((far, it) => Math.max(far, it.first_range_km + it.gates * it.gate_km), 0) || USUAL_RANGE_KM;
    const x = (/** @type {number} */ ms) => left + (Math.max(ms - startMs, 0) / (nowMs - startMs)) * (right - left);
    const y = (/** @type {number} */ km) => foot - (km / farKm) * (foot - top);
    this.#ranges = { foot, scale: (foot - top) / farKm };

    pen.fillStyle = colour("sea");
    pen.fillRect(left, top, right - left, foot - top);
    const [line, quiet] = [colour("line"), colour("quiet")];
    const stepKm = RANGE_STEPS_KM.find((km) => foot - y(km) > 2.2 * em) ?? farKm;
    pen.textAlign = "right";
    for (let km = 0; km <= farKm; km += stepKm) {
      pen.fillStyle = line;
      pen.fillRect(left, Math.round(y(km)), right - left, 1);
      pen.fillStyle = quiet;
      pen.fillText(String(km), left - em / 2, y(km));
    }
    const stepMs = 60e3 * (TIME_STEPS_MIN.find((minutes) => x(startMs + minutes * 60e3) - left > 5 * em) ?? 360);
    pen.textAlign = "center";
    for (let ms = Math.ceil(startMs / stepMs) * stepMs; ms <= nowMs; ms += stepMs) {
      pen.fillStyle = line;
      pen.fillRect(Math.round(x(ms)), top, 1, foot - top + em / 3);
      pen.fillStyle = quiet;
      if (x(ms) < right - em) pen.fillText(utc(ms).clock.slice(0, 5), x(ms), foot + 1.2 * em);
    }
    pen.fillText("UTC", 1.3 * em, foot + 1.2 * em);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText("Slant range, km", -(top + foot) / 2, 0.6 * em);
    pen.restore();

    // Whole device pixels leave no seams between cells.
    const snap = (/** @type {number} */ at) => Math.round(at * devicePixelRatio) / devicePixelRatio;
    const columns = soundings.map((sounding, index) => {
      // A sounding stands until the next, but an outage stays empty.
      const nextMs = soundings[index + 1]?.time_ms ?? nowMs;
      const endMs = nextMs - sounding.time_ms <= SCAN_MS ? nextMs : sounding.time_ms + sounding.length_ms;
      return { sounding, left: snap(x(sounding.time_ms)), right: snap(x(Math.min(endMs, nowMs))) };
    });
    this.#columns = columns.filter(({ left, right }) => right > left);
    for (const { sounding, left, right } of this.#columns) {
      const edge = (/** @type {number} */ gate) => snap(y(sounding.first_range_km + (gate - 0.5) * sounding.gate_km));
      pen.fillStyle = "#ffffff0a";
      pen.fillRect(left, edge(sounding.gates), right - left, edge(0) - edge(sounding.gates));
      sounding.gate.forEach((gate, echo) => {
        const shade = paint(sounding, echo);
        if (!shade) return;
        pen.fillStyle = shade;
        pen.fillRect(left, edge(gate + 1), right - left, Math.max(edge(gate) - edge(gate + 1), 1 / devicePixelRatio));
      });
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Cell | undefined}
   */
  cellAt(x, y) {
    const sounding = this.#columns.find(({ left, right }) => left <= x && x < right)?.sounding;
    if (!sounding) return undefined;
    const rangeKm = (this.#ranges.foot - y) / this.#ranges.scale;
    const gate = Math.round((rangeKm - sounding.first_range_km) / sounding.gate_km);
    return gate >= 0 && gate < sounding.gates ? { sounding, gate } : undefined;
  }
}
