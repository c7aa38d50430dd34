// The colour scales. Each can be read without telling red from green, and none passes through grey.

import { colour, element, find, fixed, refill, write } from "./dom.js";

// ColorBrewer's RdYlBu, by Cynthia Brewer, and viridis, by Stéfan van der Walt and Nathaniel Smith, without the
// darkest colours, which a dark page would hide.
const RED_TO_BLUE = ["#d73027", "#f46d43", "#fdae61", "#fee090", "#ffffbf", "#c9e8f2", "#8fc3dd", "#5e91c3", "#3f5fb0"];
const VIRIDIS = ["#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725"];

/** @type {Record<Quantity, { title: string, least: number, most: number, stops: string[] }>} */
const SCALES = {
  velocity: { title: "Velocity toward the radar, m/s", least: -600, most: 600, stops: RED_TO_BLUE },
  power: { title: "Power over noise, dB", least: 0, most: 40, stops: VIRIDIS },
  width: { title: "Spectral width, m/s", least: 0, most: 320, stops: VIRIDIS },
  elevation: { title: "Elevation, degrees", least: 0, most: 48, stops: VIRIDIS },
};
const SHADES = 65;

/** @param {string[]} stops */
function shades(stops) {
  const channels = stops.map((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)));
  return Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const [below, above] = [channels[Math.floor(place)], channels[Math.ceil(place)]];
    return `rgb(${below.map((level, channel) => Math.round(level + (above[channel] - level) * (place % 1)))})`;
  });
}

/**
 * Shows the key for a choice of colours, and gives the painter that goes with it.
 * @param {Quantity} quantity
 * @param {number} stretch
 * @param {string} ground grey, coloured or hidden
 * @returns {Painter}
 */
export function useScale(quantity, stretch, ground) {
  const { title, stops } = SCALES[quantity];
  const [least, most] = [SCALES[quantity].least * stretch, SCALES[quantity].most * stretch];
  write("#key-title", title);
  find("#ramp").style.background = `linear-gradient(90deg, ${stops})`;
  refill(find("#ticks"), [0, 1, 2, 3, 4].map((tick) => element("span", fixed(least + (tick / 4) * (most - least)))));
  find("#key-ground").hidden = ground !== "grey";

  const [palette, grey] = [shades(stops), colour("ground")];
  return (sounding, echo) => {
    if (sounding.ground[echo] && ground !== "coloured") return ground === "grey" ? grey : undefined;
    const value = sounding[quantity][echo];
    if (value == null) return undefined;
    return palette[Math.round(Math.min(Math.max((value - least) / (most - least), 0), 1) * (SHADES - 1))];
  };
}
