// Where each beam's cells lie. The radar works that out, once for each direction and set of gates.

import { ask } from "./link.js";

const MOST_KEPT = 500;
const MOST_AT_ONCE = 4;

/** @param {Sounding} sounding */
function layout({ angle_deg, first_range_km, gate_km, gates }) {
  return { angle_deg, first_range_km, gate_km, gates };
}

export class Places {
  /** @type {Map<string, Beam>} */
  #beams = new Map();

  /** @param {Sounding} sounding */
  of(sounding) {
    return this.#beams.get(JSON.stringify(layout(sounding)));
  }

  /**
   * Fetches a few of the beams that are missing, and says whether any came.
   * @param {Sounding[]} soundings
   */
  async fetchSome(soundings) {
    if (this.#beams.size > MOST_KEPT) this.#beams.clear();
    const missing = soundings.filter((sounding) => !this.of(sounding)).slice(0, MOST_AT_ONCE).map(layout);
    const before = this.#beams.size;
    await Promise.all(
      missing.map(async (query) => {
        const beam = /** @type {Beam | undefined} */ (await ask("beam.json", query));
        if (beam) this.#beams.set(JSON.stringify(query), beam);
      }),
    );
    return this.#beams.size > before;
  }
}
