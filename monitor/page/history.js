// The soundings that the page has, and which it has still to fetch. The newest always come first.

const KEPT_MS = 6 * 3600e3;
const MOST_KEPT = 60e3;

/** A beam that has not been sounded for this long is no longer part of the scan. */
export const SCAN_MS = 150e3;

export class History {
  /** @type {Sounding[]} oldest first */
  soundings = [];
  #run = "";
  #source = "";
  #newest = 0;
  /** @type {{ from: number, to: number, beforeMs: number }[]} ids not yet fetched, oldest first */
  #gaps = [];

  /**
   * What to ask for next.
   * @param {number} sinceMs nothing older is wanted yet
   */
  query(sinceMs) {
    const gap = this.#gaps.at(-1);
    const wanted = gap && gap.beforeMs > sinceMs && this.soundings.length < MOST_KEPT;
    return { run: this.#run, after: this.#newest, ...(wanted && { from: gap.from, to: gap.to }) };
  }

  /** @param {Live} live */
  take({ run, status, oldest, newest, soundings }) {
    if (run !== this.#run) [this.#run, this.#newest, this.#gaps] = [run, 0, []];
    if (newest > this.#newest) this.#gaps.push({ from: this.#newest + 1, to: newest, beforeMs: Infinity });
    this.#newest = newest;
    for (const { id, time_ms } of soundings) {
      const gap = this.#gaps.find(({ to }) => to === id);
      if (gap) [gap.to, gap.beforeMs] = [id - 1, time_ms];
    }
    this.#gaps = this.#gaps.filter(({ from, to }) => to >= Math.max(from, oldest));

    // The picture outlasts a restart, unless another radar, a simulation or an earlier time has taken its place.
    const nowMs = Date.parse(status?.time ?? "");
    const source = status ? `${status.station} ${status.simulated}` : this.#source;
    const earlier = (this.soundings.at(-1)?.time_ms ?? 0) > nowMs + KEPT_MS;
    if ((this.#source && source !== this.#source) || earlier) this.soundings = [];
    this.#source = source;
    if (soundings.length === 0) return;

    const latestMs = soundings[0].id === newest ? soundings[0].time_ms : Infinity;
    const all = this.soundings.filter(({ time_ms }) => time_ms <= latestMs + SCAN_MS).concat(soundings);
    all.sort((a, b) => a.time_ms - b.time_ms);
    const fromMs = all[all.length - 1].time_ms - KEPT_MS;
    this.soundings = all.filter(({ time_ms }) => time_ms >= fromMs).slice(-MOST_KEPT);
  }

  /** The soundings of the current experiment's last scan or so, in every slice. */
  recent() {
    const last = this.soundings.at(-1);
    if (!last) return [];
    const start = this.soundings.findLastIndex((it) => it.time_ms < last.time_ms - SCAN_MS || it.cpid !== last.cpid);
    return this.soundings.slice(start + 1);
  }
}
