// Small helpers for elements, canvases and text. Text only ever goes in as text, never as markup.

/** @param {string} selector */
export function find(selector) {
  const found = document.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @param {string} tag
 * @param {(string | Node)[]} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * Leaves an unchanged text alone, so that it can be selected and copied.
 * @param {string} selector
 * @param {string} text
 */
export function write(selector, text) {
  const target = find(selector);
  if (target.textContent !== text) target.textContent = text;
}

/**
 * @param {HTMLElement} target
 * @param {HTMLElement[]} children
 */
export function refill(target, children) {
  const same = children.length === target.children.length;
  if (!same || children.some((child, index) => !child.isEqualNode(target.children[index]))) {
    target.replaceChildren(...children);
  }
}

/** @param {string} name a colour of the style sheet */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/**
 * Clears a canvas and fits it to its place on the screen. The pen then works in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function blank(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const style = getComputedStyle(canvas);
  const em = 0.8 * parseFloat(style.fontSize);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `${em}px ${style.fontFamily}`;
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height, em };
}

/**
 * A number with a true minus sign, or a dash for none.
 * @param {number | null | undefined} value
 */
export function fixed(value, places = 0) {
  if (value == null) return "–";
  const digits = Math.abs(value).toFixed(places);
  return value < 0 && Number(digits) > 0 ? `−${digits}` : digits;
}

/**
 * The date and the time of day in UTC, or empty texts.
 * @param {number | string} time
 */
export function utc(time) {
  const text = new Date(time).toJSON() ?? "";
  return { date: text.slice(0, 10), clock: text.slice(11, 19) };
}

/** @param {number} seconds */
export function span(seconds) {
  if (seconds < 100) return `${Math.round(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}

/**
 * Magnetic local time as hours and minutes.
 * @param {number} longitudeDeg
 * @param {number} noonDeg
 */
export function mlt(longitudeDeg, noonDeg) {
  return utc((longitudeDeg - noonDeg + 180) * 240e3).clock.slice(0, 5);
}
