// The blank, on which fields are drawn, moved and resized.

import { complain, picture, post } from "./api.js";
import { element, fill, inOrder, placed, say } from "./dom.js";
import { freeName, shapesOf } from "./model.js";
import { drag, Viewer } from "./viewer.js";
import { t } from "./words.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {import("./model.js").Shape} Shape */

// In pixels: a hand that clicks moves a little.
const LEAST_DRAG = 3;
// As a share of the page.
const SMALLEST_BOX = 0.004;
const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/** @param {number} share */
const onPage = (share) => Math.max(0, Math.min(1, share));

/**
 * @param {number[]} first
 * @param {number[]} second
 */
function between(first, second) {
  const [[x1, y1], [x2, y2]] = [first.map(onPage), second.map(onPage)];
  return [Math.min(x1, x2), Math.min(y1, y2), Math.abs(x2 - x1), Math.abs(y2 - y1)];
}

/**
 * @param {string[]} box
 * @param {number[]} shares
 */
function put(box, shares) {
  box.splice(0, 4, ...shares.map((share) => share.toFixed(4)));
}

export class Canvas {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    this.viewer = new Viewer({ canTurn: false });
    /** @type {Map<number, HTMLImageElement>} */
    this.blanks = new Map();
    this.viewer.sheet.addEventListener("pointerdown", (event) => this.#startDrawing(event));
  }

  async load() {
    for (const page of this.model.template.pages)
      this.blanks.set(page, await picture(`blank/${page}`));
  }

  draw() {
    const { model, viewer } = this;
    const blank = this.blanks.get(model.page);
    if (blank) viewer.show(blank);
    viewer.sheet.classList.toggle("drawing", Boolean(model.tool));
    const shapes = model.shapes();
    const cells = [...new Set(shapes.map(({ field }) => field))]
      .flatMap(({ name }) => model.cells[name] ?? [])
      .map((box) => placed(element("span.cell"), box));
    fill(
      viewer.marks,
      cells,
      shapes.map((shape) => this.#node(shape)),
    );
  }

  reveal() {
    const [own] = this.viewer.marks.querySelectorAll(".shape.of-field");
    own?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /**
   * Move what is selected by so many pixels.
   * @param {number[]} pixels
   */
  nudge([right, down]) {
    const { width, height } = this.viewer.sheet.getBoundingClientRect();
    this.#mover(this.#selectedShapes())(right / width, down / height);
    this.model.commit();
  }

  // A choice or a table moves as a whole, unless one option or column is selected.
  #selectedShapes() {
    const { field, entry } = this.model;
    return field
      ? shapesOf(field, field).filter((own) => entry === field || own.entry === entry)
      : [];
  }

  /** @param {Shape[]} shapes */
  #mover(shapes) {
    const starts = shapes.map(({ box }) => box.map(Number));
    /**
     * @param {number} shift
     * @param {number} axis
     */
    const kept = (shift, axis) =>
      starts.reduce(
        (own, box) => Math.max(-box[axis], Math.min(1 - box[axis] - box[axis + 2], own)),
        shift,
      );
    return (/** @type {number} */ right, /** @type {number} */ down) =>
      starts.forEach(([left, top, ...size], at) =>
        put(shapes[at].box, [left + kept(right, 0), top + kept(down, 1), ...size]),
      );
  }

  /** @param {Shape} shape */
  #node(shape) {
    const { field, entry, box } = shape;
    const { model } = this;
    const isFirst = shapesOf(field, field)[0].entry === entry;
    const handles = entry === model.entry && CORNERS.map((corner) => this.#handle(shape, corner));
    const tag =
      (field === model.field || isFirst) &&
      element("span.tag", inOrder((field === model.field ? entry : field).name));
    const node = element(`div.shape.${field === model.field ? "of-field" : ""}`, tag, handles);
    node.classList.toggle("current", entry === model.entry);
    node.dataset.name = entry === field ? field.name : `${field.name}.${entry.name}`;
    node.addEventListener("pointerdown", (start) => {
      if (model.tool) return;
      // The first click takes the whole field, and the next one its option or column.
      const isWhole = model.field !== field || model.entry === field;
      const isAgain = model.field === field;
      model.select(field, isWhole ? field : entry);
      const move = this.#mover(this.#selectedShapes());
      const [x, y] = this.viewer.sharesAt(start);
      this.#follow(
        start,
        (to) => move(to[0] - x, to[1] - y),
        () => isAgain && model.select(field, entry),
      );
    });
    return placed(node, box.map(Number));
  }

  /**
   * @param {Shape} shape
   * @param {number[]} corner
   */
  #handle({ box }, corner) {
    const handle = placed(element("span.handle"), corner);
    handle.addEventListener("pointerdown", (start) => {
      const [left, top, width, height] = box.map(Number);
      const opposite = [left + width * (1 - corner[0]), top + height * (1 - corner[1])];
      this.#follow(start, (to) => {
        const shares = between(opposite, to);
        if (Math.min(shares[2], shares[3]) >= SMALLEST_BOX) put(box, shares);
      });
    });
    return handle;
  }

  /**
   * @param {PointerEvent} start
   * @param {(shares: number[]) => void} onMove
   * @param {() => unknown} [onClick]
   */
  #follow(start, onMove, onClick) {
    let hasMoved = false;
    leaveInput();
    drag(
      start,
      (event) => {
        hasMoved ||=
          Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > LEAST_DRAG;
        if (!hasMoved) return;
        onMove(this.viewer.sharesAt(event));
        this.draw();
      },
      () => (hasMoved ? this.model.commit() : onClick?.()),
    );
  }

  /** @param {PointerEvent} start */
  #startDrawing(start) {
    leaveInput();
    if (!this.model.tool) return;
    const from = this.viewer.sharesAt(start);
    const band = element("span.band");
    const box = (/** @type {PointerEvent} */ event) => between(from, this.viewer.sharesAt(event));
    drag(
      start,
      (event) => this.viewer.marks.append(placed(band, box(event))),
      (event) =>
        this.#add(box(event), event.shiftKey)
          .catch(complain)
          .finally(() => band.remove()),
    );
  }

  /**
   * @param {number[]} box
   * @param {boolean} isExact
   */
  async #add(box, isExact) {
    const { model } = this;
    const { tool, page, field } = model;
    const type = { option: "choice", column: "digits" }[tool] ?? tool;
    /** @type {{value: Keys | null}} */
    const { value } = await post("snap", { page, type, box, is_exact: isExact });
    if (!value) return say(t("nothingThere"), true);
    say("");
    model.tool = "";
    const { options, columns } = field?.value ?? {};
    if (tool === "option" && options) {
      const added = (value.options ?? []).filter(
        (own) => !options.some((old) => `${old.value}` === `${own.value}`),
      );
      for (const own of added)
        options.push({ ...own, name: freeName("option", options), was: null });
    } else if (tool === "column" && columns) {
      columns.push({ name: freeName("column", columns), was: null, value });
    } else {
      model.add(value);
      model.dispatchEvent(new Event("added"));
      return;
    }
    model.commit();
    model.select(field, (options ?? columns)?.at(-1));
  }
}

// What was typed in it is then taken, and keys reach the page again.
function leaveInput() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}
