// A whole page that can be zoomed, dragged and turned. Places on it are shares of its picture.

import { button, element, fill } from "./dom.js";
import { common } from "./language.js";

const STEP = 1.3;
// As multiples of the width at which the page just fits across.
const [SMALLEST, LARGEST] = [0.2, 10];
// A field that is brought into view takes this share of the width, up to this zoom.
const [FIELD_SHARE, CLOSEST_ON_FIELD] = [0.7, 2.2];

export class Viewer {
  /** @param {{onTurn?: () => void, canTurn?: boolean}} [options] */
  constructor({ onTurn, canTurn = true } = {}) {
    this.zoom = 1;
    // It stays so when its window changes size.
    this.isWhole = false;
    // Quarter turns, clockwise.
    this.turns = 0;
    this.aspect = 1;
    this.marks = element("div.marks");
    this.sheet = element("div.sheet");
    this.room = element("div.room", this.sheet);
    this.window = element("div.window", this.room);
    const turn = () => {
      this.turns = (this.turns + 1) % 4;
      this.showWhole();
      onTurn?.();
    };
    const tools = element(
      "div.tools",
      tool("+", common("zoomIn"), () => this.zoomTo(this.zoom * STEP)),
      tool("−", common("zoomOut"), () => this.zoomTo(this.zoom / STEP)),
      tool("▯", common("wholePage"), () => this.showWhole()),
      canTurn && tool("↻", common("turn"), turn),
    );
    this.node = element("div.viewer", this.window, tools);
    this.window.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    this.window.addEventListener("pointerdown", (event) => this.#pan(event));
    this.window.addEventListener("mousedown", (event) => event.preventDefault());
    new ResizeObserver(() => (this.isWhole ? this.showWhole() : this.#lay())).observe(this.window);
  }

  /** @param {HTMLImageElement} image */
  show(image) {
    if (image.parentElement === this.sheet) return;
    this.aspect = image.naturalHeight / image.naturalWidth;
    this.turns = 0;
    fill(this.sheet, image, this.marks);
    this.#lay();
  }

  showWhole() {
    const aspect = this.turns % 2 ? 1 / this.aspect : this.aspect;
    const { clientWidth, clientHeight } = this.window;
    this.zoomTo(Math.min(1, (clientHeight - 1) / (aspect * clientWidth)));
    this.isWhole = true;
  }

  /**
   * Bring marks of the page into the middle.
   * @param {HTMLElement[]} marks
   * @param {boolean} [mayZoom]
   */
  reveal(marks, mayZoom = false) {
    if (!marks.length) return;
    if (mayZoom) {
      const wanted = (this.zoom * FIELD_SHARE * this.window.clientWidth) / around(marks).width;
      this.zoomTo(Math.max(1, Math.min(CLOSEST_ON_FIELD, wanted)));
    }
    const [box, view] = [around(marks), this.window.getBoundingClientRect()];
    this.window.scrollBy(
      box.x + box.width / 2 - view.x - view.width / 2,
      box.y + box.height / 2 - view.y - view.height / 2,
    );
  }

  /**
   * @param {number} zoom
   * @param {{clientX: number, clientY: number}} [pointer]  what is under it stays there
   */
  zoomTo(zoom, pointer) {
    const view = this.window.getBoundingClientRect();
    const x = pointer?.clientX ?? view.x + view.width / 2;
    const y = pointer?.clientY ?? view.y + view.height / 2;
    const before = this.room.getBoundingClientRect();
    this.isWhole = false;
    this.zoom = Math.max(SMALLEST, Math.min(LARGEST, zoom || 1));
    this.#lay();
    const after = this.room.getBoundingClientRect();
    const growth = after.width / (before.width || 1);
    this.window.scrollBy(
      after.x + (x - before.x) * growth - x,
      after.y + (y - before.y) * growth - y,
    );
  }

  /**
   * Where on the picture a pointer is.
   * @param {{clientX: number, clientY: number}} pointer
   * @returns {[number, number]}
   */
  sharesAt({ clientX, clientY }) {
    const room = this.room.getBoundingClientRect();
    let [x, y] = [(clientX - room.x) / room.width, (clientY - room.y) / room.height];
    for (let turn = 0; turn < this.turns; turn++) [x, y] = [y, 1 - x];
    return [x, y];
  }

  #lay() {
    const across = Math.floor(this.zoom * this.window.clientWidth);
    const isSideways = this.turns % 2;
    const down = isSideways ? across / this.aspect : across * this.aspect;
    const [width, height] = isSideways ? [down, across] : [across, down];
    Object.assign(this.room.style, { width: `${across}px`, height: `${down}px` });
    Object.assign(this.sheet.style, { width: `${width}px`, height: `${height}px` });
    this.sheet.style.setProperty("--turn", `${90 * this.turns}deg`);
  }

  /** @param {WheelEvent} event */
  #onWheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.zoomTo(this.zoom * (event.deltaY < 0 ? STEP : 1 / STEP), event);
  }

  /** @param {PointerEvent} start */
  #pan(start) {
    if (start.pointerType === "touch" || start.target === this.window) return;
    const { scrollLeft, scrollTop } = this.window;
    drag(start, ({ clientX, clientY }) =>
      this.window.scrollTo(
        scrollLeft + start.clientX - clientX,
        scrollTop + start.clientY - clientY,
      ),
    );
  }
}

/**
 * Follow a pointer that has just gone down. Nothing beneath it sees that.
 * @param {PointerEvent} start
 * @param {(event: PointerEvent) => void} onMove
 * @param {(event: PointerEvent) => void} [onEnd]
 */
export function drag(start, onMove, onEnd) {
  start.stopPropagation();
  const following = new AbortController();
  const { signal } = following;
  /** @param {PointerEvent} event */
  const end = (event) => {
    following.abort();
    onEnd?.(event);
  };
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", end, { signal });
  addEventListener("pointercancel", end, { signal });
}

/** @param {HTMLElement[]} marks */
function around(marks) {
  const boxes = marks.map((mark) => mark.getBoundingClientRect());
  const [x, y] = [Math.min(...boxes.map((b) => b.left)), Math.min(...boxes.map((b) => b.top))];
  const right = Math.max(...boxes.map((box) => box.right));
  return { x, y, width: right - x, height: Math.max(...boxes.map((box) => box.bottom)) - y };
}

/**
 * @param {string} sign
 * @param {string} title
 * @param {() => void} action
 */
function tool(sign, title, action) {
  return Object.assign(button("button", action, sign), { title, ariaLabel: title, tabIndex: -1 });
}
