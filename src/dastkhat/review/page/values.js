// The fields and tables of a whole document, each with a control in which it can be corrected.

import { button, element, fill, inOrder } from "./dom.js";
import { serial } from "./language.js";
import { script } from "./parts.js";
import { chosenIn, optionOf, toggled } from "./pickers.js";
import { draftOr, keepDraft, TextBox } from "./typing.js";

/**
 * @typedef {object} Handlers
 * @property {(control: Control) => void} onFocus
 * @property {(control: Control) => void} onType
 * @property {(control: Control) => unknown} onDone  it was changed, and left
 */

export class Control {
  /**
   * @param {Value} value
   * @param {Handlers} handlers
   */
  constructor(value, handlers) {
    const { field } = value;
    this.value = value;
    this.handlers = handlers;
    this.note = element("small.note");
    this.chosen = "";
    // Passing through a field stores no older draft.
    this.wasTyped = false;
    const isPicked = ["choice", "signature"].includes(field.type);
    this.box = isPicked ? null : new TextBox(value.id, field, () => this.#typed());
    this.node = this.box?.node ?? Object.assign(element("div.choices"), { tabIndex: 0 });
    this.node.dataset.name = field.name;
    this.node.addEventListener("focus", () => handlers.onFocus(this));
    this.node.addEventListener("blur", () => {
      // It keeps the focus when only the window is left.
      if (document.activeElement === this.node) return;
      if (this.wasTyped && this.isChanged) handlers.onDone(this);
      this.wasTyped = false;
    });
  }

  get text() {
    return this.box ? this.box.node.value : this.chosen;
  }

  get isChanged() {
    return this.text !== this.value.text;
  }

  get waits() {
    return this.value.review === "waiting";
  }

  /**
   * Show the value as it is stored, unless something else is typed for it.
   * @param {Value} value
   * @param {boolean} isReadOnly
   */
  update(value, isReadOnly) {
    this.value = value;
    const text = isReadOnly ? value.text : draftOr(value.id, value.text);
    if (this.box) {
      if (this.box.node.value !== text) this.box.node.value = text;
      this.box.node.readOnly = isReadOnly;
    } else this.#drawOptions(text, isReadOnly);
    fill(
      this.note,
      Object.values(value.lookup).map((other) => [inOrder(other), " "]),
    );
    this.#drawState();
  }

  revert() {
    keepDraft(this.value.id, null);
    this.update(this.value, false);
    this.handlers.onType(this);
  }

  /**
   * Whether the key was used.
   * @param {KeyboardEvent} event
   */
  take(event) {
    if (this.box) return this.box.take(event);
    const name = optionOf(event, this.value.field);
    if (name) this.#pick(name);
    return Boolean(name);
  }

  /** @param {string} name */
  #pick(name) {
    const { field } = this.value;
    const text = field.multiple
      ? toggled(this.chosen, name, field)
      : name === this.chosen
        ? ""
        : name;
    this.#drawOptions(text, false);
    this.#typed();
  }

  /**
   * @param {string} text
   * @param {boolean} isReadOnly
   */
  #drawOptions(text, isReadOnly) {
    const { field } = this.value;
    this.chosen = text;
    const options = field.texts.map((name) => {
      const onClick = (/** @type {MouseEvent} */ { detail }) => {
        this.node.focus();
        if (isReadOnly || detail > 1) return;
        this.#pick(name);
        if (!field.multiple) this.handlers.onDone(this);
      };
      const ariaPressed = String(chosenIn(text, field).includes(name));
      return Object.assign(button("button", onClick, script(name, field)), {
        ariaPressed,
        tabIndex: -1,
      });
    });
    fill(this.node, options);
  }

  #typed() {
    this.wasTyped = true;
    keepDraft(this.value.id, this.text, this.value.text);
    this.#drawState();
    this.handlers.onType(this);
  }

  #drawState() {
    this.node.dataset.state = this.isChanged ? "changed" : stateOf(this.value);
  }
}

/** @param {Value} value */
export function stateOf({ review, status }) {
  if (review === "waiting") return "waiting";
  return review && status !== "unsure" ? "answered" : status;
}

/**
 * @param {WholeDocument["layout"]} layout
 * @param {Map<string, Control>} controls
 */
export function valuesPanel(layout, controls) {
  const shown = (/** @type {string} */ name) => {
    const control = controls.get(name);
    return element("div.control", control?.node, control?.note);
  };
  const parts = layout.map(({ name, columns = [], rows = [] }) => {
    if (!rows.length) return [element("span.name", inOrder(name)), shown(name)];
    const headings = ["", ...columns].map((column) => element("th", inOrder(column)));
    const body = rows.map((cells, at) =>
      element(
        "tr",
        element("th", serial(at + 1)),
        cells.map((cell) => element("td", shown(cell))),
      ),
    );
    const caption = element("caption", inOrder(name));
    return element(
      "table",
      caption,
      element("thead", element("tr", headings)),
      element("tbody", body),
    );
  });
  return element("div.values", parts);
}
