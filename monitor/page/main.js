// Keeps asking the radar for news, and shows it.

import { choices, choose, offer, onChange } from "./controls.js";
import { find, fixed, span, utc, write } from "./dom.js";
import { Fan } from "./fan.js";
import { History, SCAN_MS } from "./history.js";
import { ask, rested, sleep } from "./link.js";
import { showAntennas, showStatus } from "./panels.js";
import { Places } from "./places.js";
import { describe, showRows } from "./pointer.js";
import { RangeTime } from "./range-time.js";
import { useScale } from "./scales.js";

const ASK_EVERY_MS = 1000;
const LOST_AFTER_MS = 8000;
/** Magnetic noon goes once round in a day. */
const NOON_DEG_PER_MS = 360 / 86400e3;

const canvases = /** @type {HTMLCanvasElement[]} */ ([find("#fan"), find("#range-time")]);
const [fan, rangeTime] = [new Fan(canvases[0]), new RangeTime(canvases[1])];
const history = new History();
let places = new Places();
/** @type {Chart | undefined} */
let chart;
/** @type {Live | undefined} */
let live;
/** @type {Sounding[]} the latest of each beam in the chosen slice, oldest first */
let scan = [];
/** @type {PointerEvent | undefined} */
let pointer;
let heardMs = performance.now();
let failures = 0;

/** The radar's time, which in a simulation may be any. */
function nowMs() {
  return Math.max(Date.parse(live?.status?.time ?? "") || 0, history.soundings.at(-1)?.time_ms ?? 0) || Date.now();
}

/** @param {number[]} numbers */
function listed(numbers) {
  return [...new Set(numbers)].sort((a, b) => a - b).map(String);
}

/** @param {Sounding[]} soundings */
function busiestBeam(soundings) {
  /** @type {Map<number, number>} */
  const echoes = new Map();
  for (const { beam, gate } of soundings) echoes.set(beam, (echoes.get(beam) ?? 0) + gate.length);
  return [...echoes].sort((a, b) => b[1] - a[1]).at(0)?.[0];
}

function draw() {
  const { quantity, stretch, ground, spanMs } = choices();
  const paint = useScale(quantity, stretch, ground);
  const recent = history.recent();
  const slices = listed(recent.map(({ slice }) => slice));
  const slice = Number(offer("slice", slices));
  find("#slices").hidden = slices.length < 2;

  const latest = new Map(recent.filter((it) => it.slice === slice).map((it) => [it.beam, it]));
  scan = [...latest.values()].sort((a, b) => a.time_ms - b.time_ms);
  const endMs = nowMs();
  const inSpan = history.soundings.filter((it) => it.slice === slice && it.time_ms > endMs - spanMs - SCAN_MS);
  const beamChoice = offer("beam", ["busiest", ...listed(inSpan.map(({ beam }) => beam))]);
  const beam = beamChoice === "busiest" ? busiestBeam(inSpan) : Number(beamChoice);
  const column = inSpan.filter((sounding) => sounding.beam === beam);

  const rays = scan.flatMap((sounding) => {
    const beam = places.of(sounding);
    return beam ? { sounding, beam } : [];
  });
  if (chart) fan.draw(chart, rays, { paint, beam, noonDeg: live?.noon_deg ?? null });
  rangeTime.draw(column, { paint, nowMs: endMs, spanMs });

  const [last, shown] = [scan.at(-1), column.at(-1)];
  const echoes = scan.reduce((sum, { gate }) => sum + gate.length, 0);
  const caption = last && `${utc(last.time_ms).clock} · ${last.freq_khz} kHz · ${echoes} ${echoes === 1 ? "echo" : "echoes"}`;
  write("#fan-caption", caption ?? "waiting for the first fit");
  write("#range-time-caption", shown ? `beam ${shown.beam} · ${fixed(shown.angle_deg, 1)}° from boresight` : "");
  showPointer();
}

/** @param {MouseEvent} event */
function cellAt({ target, offsetX, offsetY }) {
  return (target === canvases[0] ? fan : rangeTime).cellAt(offsetX, offsetY);
}

function showPointer() {
  const cell = pointer && cellAt(pointer);
  const noonNow = live?.noon_deg ?? null;
  const noonDeg = cell && noonNow !== null ? noonNow + (nowMs() - cell.sounding.time_ms) * NOON_DEG_PER_MS : null;
  showRows(cell && describe(cell, places.of(cell.sounding), noonDeg), pointer);
}

/** Says whether what is shown can be trusted. It runs on its own timer, since a dead link brings no news. */
function showFreshness() {
  const silentMs = performance.now() - heardMs;
  const lost = failures > 1 || silentMs > LOST_AFTER_MS * (failures > 0 || !live ? 1 : 2);
  const fitAgeS = live?.fit_age_s ?? 0;
  let notice = "";
  if (lost) notice = `No contact with the radar for ${span(silentMs / 1e3)}. What is shown is stale.`;
  else if (live?.faults.length) notice = `No data are being taken: ${live.faults.join("; ")}.`;
  else if (fitAgeS > SCAN_MS / 1e3) notice = `Nothing has been fitted for ${span(fitAgeS)}. The plots are stale.`;
  write("#notice", notice);
  find("#notice").hidden = !notice;
  document.body.classList.toggle("stale", Boolean(notice));
  document.body.classList.toggle("lost", lost);

  const state = lost ? "no contact" : (live?.status?.state ?? "connecting");
  const alarms = live?.status?.alarms.length ?? 0;
  write("#state", state);
  find("#state").className = `pill ${lost ? "bad" : notice || alarms ? "warn" : state === "running" ? "good" : ""}`;
  document.title = [alarms ? `(${alarms}) ${state}` : state, chart?.name ?? "australis"].join(" · ");
}

async function update() {
  const news = /** @type {Live | undefined} */ (await ask("live.json", history.query(nowMs() - choices().spanMs - SCAN_MS)));
  failures = news ? 0 : failures + 1;
  if (!news) return;
  const [before, after] = [live?.status?.version, news.status?.version];
  if (before && after && before !== after) location.reload();
  history.take(news);
  [live, heardMs] = [{ ...news, status: news.status ?? live?.status ?? null }, performance.now()];
  if (news.status) showStatus(news.status);
  showAntennas(news.noise);
  showFreshness();
  draw();

  if (!chart || (news.status && news.status.station !== chart.code)) {
    await rested();
    [chart, places] = [/** @type {Chart | undefined} */ (await ask("map.json")), new Places()];
    write("#station", chart?.name ?? "australis");
    write("#code", chart?.code.toUpperCase() ?? "");
    draw();
  }
  await rested();
  if (await places.fetchSome(scan.toReversed())) draw();
}

for (const canvas of canvases) {
  const point = (/** @type {PointerEvent | undefined} */ event) => {
    pointer = event;
    showPointer();
  };
  canvas.addEventListener("pointermove", point);
  canvas.addEventListener("pointerdown", point);
  // After a tap the values stay until the page moves.
  canvas.addEventListener("pointerleave", ({ pointerType }) => pointerType !== "touch" && point(undefined));
  addEventListener("scroll", () => point(undefined));
  new ResizeObserver(draw).observe(canvas);
}
canvases[0].addEventListener("click", (event) => {
  const cell = cellAt(event);
  if (cell) choose("beam", String(cell.sounding.beam));
});
onChange(draw);
setInterval(showFreshness, ASK_EVERY_MS);

for (;;) {
  // A display must outlive any one fault, so an error is reported and the next round goes ahead.
  await Promise.all([update().catch(reportError), sleep(ASK_EVERY_MS)]);
  await rested();
}
