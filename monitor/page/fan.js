// The latest scan on a map, with the radar at the foot and its boresight upward.

import { blank, colour, fixed, mlt } from "./dom.js";

/** @typedef {{ sounding: Sounding, beam: Beam }} Ray */
/** @typedef {ReturnType<typeof blank>} Surface */

export class Fan {
  #canvas;
  /** Pixels for a kilometre, and where the radar is. */
  #view = { scale: 1, x: 0, y: 0 };
  /** @type {Ray[]} */
  #rays = [];
  /** The map, which is drawn again only when its key changes. */
  #backdrop = { key: "", picture: document.createElement("canvas") };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  /**
   * @param {Chart} chart
   * @param {Ray[]} rays oldest first
   * @param {{ paint: Painter, beam: number | undefined, noonDeg: number | null }} look
   */
  draw(chart, rays, { paint, beam: chosen, noonDeg }) {
    const surface = blank(this.#canvas);
    const { pen, width, height } = surface;
    if (width === 0 || height === 0) return;
    const field = points(chart.field, chart.step_km);
    this.#rays = rays;
    this.#fit([...field, ...rays.flatMap(({ beam }) => outline(beam))], surface);
    this.#drawMap(chart, field, surface);

    for (const { sounding, beam } of rays) {
      pen.fillStyle = sounding.time_ms === rays.at(-1)?.sounding.time_ms ? "#ffffff1c" : "#ffffff08";
      pen.fill(this.#path(outline(beam)));
      pen.lineWidth = 0.5;
      sounding.gate.forEach((gate, echo) => {
        const shade = paint(sounding, echo);
        if (!shade) return;
        const cell = this.#path(corners(beam, gate));
        // The stroke closes the hairlines between cells.
        pen.fillStyle = pen.strokeStyle = shade;
        pen.fill(cell);
        pen.stroke(cell);
      });
    }
    const marked = rays.find(({ sounding }) => sounding.beam === chosen);
    [pen.strokeStyle, pen.lineWidth] = ["#ffffff99", 1];
    if (marked) pen.stroke(this.#path(outline(marked.beam)));

    this.#label(chart, noonDeg, surface);
    pen.fillStyle = colour("text");
    pen.beginPath();
    pen.arc(this.#view.x, this.#view.y, surface.em / 3.5, 0, 2 * Math.PI);
    pen.fill();
    pen.textAlign = "left";
    pen.fillText(chart.code.toUpperCase(), this.#view.x + surface.em * 0.7, this.#view.y);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Cell | undefined}
   */
  cellAt(x, y) {
    const { scale, x: x0, y: y0 } = this.#view;
    /** @type {Point} */
    const point = [(x - x0) / scale, (y0 - y) / scale];
    for (const { sounding, beam } of this.#rays.toReversed()) {
      const gate = beam.centres.findIndex((_, gate) => encloses(corners(beam, gate), point));
      if (gate >= 0) return { sounding, gate };
    }
    return undefined;
  }

  /**
   * @param {Point[]} shown
   * @param {Surface} surface
   */
  #fit(shown, { width, height, em }) {
    // In coarse steps, so that the map holds still while a scan fills in.
    const reach = (/** @type {(point: Point) => number} */ measure) =>
      Math.ceil(shown.reduce((most, point) => Math.max(most, measure(point)), 1) / 200) * 200;
    const [across, ahead] = [reach(([x]) => Math.abs(x)), reach(([, y]) => y)];
    const scale = Math.min((width - em) / (2 * across), (height - 4 * em) / ahead);
    this.#view = { scale, x: width / 2, y: (height - 1.5 * em + ahead * scale) / 2 };
  }

  /**
   * @param {Chart} chart
   * @param {Point[]} field
   * @param {Surface} surface
   */
  #drawMap(chart, field, { pen, width, height }) {
    const key = JSON.stringify([chart.code, this.#view, this.#canvas.width, this.#canvas.height]);
    const { picture } = this.#backdrop;
    if (key === this.#backdrop.key) return pen.drawImage(picture, 0, 0, width, height);

    pen.fillStyle = colour("sea");
    pen.fillRect(0, 0, width, height);
    const land = new Path2D();
    for (const shore of chart.shores) land.addPath(this.#path(points(shore, chart.step_km)));
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour("land"), colour("shore"), 0.8];
    pen.fill(land, "evenodd");
    pen.stroke(land);

    [pen.strokeStyle, pen.globalAlpha] = [colour("grid"), 0.35];
    for (const line of [...chart.parallels, ...chart.meridians].flatMap(({ lines }) => lines)) {
      pen.stroke(this.#path(points(line, chart.step_km), false));
    }
    [pen.strokeStyle, pen.globalAlpha] = [colour("quiet"), 0.5];
    pen.stroke(this.#path(field));
    pen.globalAlpha = 1;

    [picture.width, picture.height, this.#backdrop.key] = [this.#canvas.width, this.#canvas.height, key];
    picture.getContext("2d")?.drawImage(this.#canvas, 0, 0);
  }

  /**
   * Names each parallel where it is furthest left, and each meridian where it is lowest.
   * @param {Chart} chart
   * @param {number | null} noonDeg
   * @param {Surface} surface
   */
  #label(chart, noonDeg, { pen, width, height, em }) {
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth, pen.textAlign] = [colour("grid"), colour("sea"), 3, "center"];
    const inside = (/** @type {Point} */ [x, y]) => x > 1.5 * em && x < width - 1.5 * em && y > em && y < height - em;
    /** @type {Point[]} */
    const taken = [[this.#view.x + em, this.#view.y]];
    /**
     * @param {string} text
     * @param {Steps[]} lines
     * @param {(point: Point) => number} fromEdge
     */
    const name = (text, lines, fromEdge) => {
      const shown = lines.flatMap((line) => points(line, chart.step_km).map((point) => this.#pixel(point)));
      const [place] = shown.filter(inside).sort((a, b) => fromEdge(a) - fromEdge(b));
      const crowded = (/** @type {Point} */ [x, y]) => Math.abs(x - place[0]) < 5 * em && Math.abs(y - place[1]) < 1.5 * em;
      if (!place || fromEdge(place) > 4 * em || taken.some(crowded)) return;
      taken.push(place);
      pen.strokeText(text, ...place);
      pen.fillText(text, ...place);
    };
    for (const { deg, lines } of chart.parallels) name(`${fixed(deg)}°`, lines, ([x]) => x);
    if (noonDeg === null) return;
    for (const { deg, lines } of chart.meridians) name(`${mlt(deg, noonDeg)} MLT`, lines, ([, y]) => height - y);
  }

  /**
   * @param {Point} point
   * @returns {Point}
   */
  #pixel([x, y]) {
    return [this.#view.x + x * this.#view.scale, this.#view.y - y * this.#view.scale];
  }

  /** @param {Point[]} line */
  #path(line, closed = true) {
    const path = new Path2D();
    for (const point of line) path.lineTo(...this.#pixel(point));
    if (closed) path.closePath();
    return path;
  }
}

/**
 * @param {Steps} steps
 * @param {number} stepKm
 */
function points(steps, stepKm) {
  /** @type {Point[]} */
  const line = [];
  for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
    line.push([(x += steps[at]) * stepKm, (y += steps[at + 1]) * stepKm]);
  }
  return line;
}

/**
 * @param {Beam} beam
 * @param {number} gate
 */
function corners({ edges }, gate) {
  const [near, far] = [edges[gate], edges[gate + 1]];
  return near && far ? [near[0], far[0], far[1], near[1]] : [];
}

/** @param {Beam} beam */
function outline({ edges }) {
  const known = edges.filter((edge) => edge !== null);
  return [...known.map(([left]) => left), ...known.map(([, right]) => right).reverse()];
}

/**
 * @param {Point[]} polygon
 * @param {Point} point
 */
function encloses(polygon, [x, y]) {
  const crossings = polygon.filter(([x1, y1], index) => {
    const [x2, y2] = polygon[(index + 1) % polygon.length];
    return y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1);
  });
  return crossings.length % 2 === 1;
}
