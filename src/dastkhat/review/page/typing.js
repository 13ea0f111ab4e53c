// A box in which a field's text is typed, and checked as it is typed. No typing is ever lost.

import { complain, get } from "./api.js";
import { button, element, fill, inOrder, input, say } from "./dom.js";
import { characterOf, LETTERS, persian, PERSIAN_DIGITS } from "./keys.js";
import { direction, keypad } from "./parts.js";
import { settings } from "./settings.js";
import { t } from "./words.js";

const LONGEST_TEXT = 2000;
const ERASE = "\b";

/** @param {number} item */
const draftKey = (item) => `draft ${settings.user} ${item}`;

/**
 * What was typed for an item and is not yet stored. It lasts as long as the tab.
 * @param {number} item
 * @param {string | null} text  null forgets it
 * @param {string} [over]  the text that it was typed over, if that is known yet
 */
export function keepDraft(item, text, over) {
  if (text === null || text === over) sessionStorage.removeItem(draftKey(item));
  else sessionStorage.setItem(draftKey(item), JSON.stringify({ text, over }));
}

/**
 * The text to show for an item that now has `current`. A draft must not hide a later answer.
 * @param {number} item
 * @param {string} current
 * @returns {string}
 */
export function draftOr(item, current) {
  const { text = current, over = current } = JSON.parse(
    sessionStorage.getItem(draftKey(item)) ?? "{}",
  );
  keepDraft(item, over === current ? text : null, current);
  return over === current ? text : current;
}

/** @param {Field} field */
export function isRow({ type }) {
  return type === "digits" || type === "letters";
}

/**
 * Enter alone must not report joined writing as blank.
 * @param {{field: Field, has_picture: boolean}} item
 * @param {string} text
 */
export function isUntyped({ field, has_picture }, text) {
  const isEmpty = field.type === "text" && has_picture && !text.trim();
  if (isEmpty) say(t("typeOrBlank"), true);
  return isEmpty;
}

export class TextBox {
  /**
   * @param {number} item
   * @param {Field} field
   * @param {() => void} onChange
   */
  constructor(item, field, onChange) {
    this.item = item;
    this.field = field;
    this.onChange = onChange;
    const label = field.name || t("whatIsWritten");
    this.node = input(label, {
      className: "script",
      dir: direction(field),
      maxLength: LONGEST_TEXT,
    });
    this.node.addEventListener("input", () => {
      const caret = this.node.selectionStart;
      if (isRow(field)) this.node.value = persian(this.node.value);
      this.node.setSelectionRange(caret, caret);
      this.onChange();
    });
  }

  /** @param {string} text */
  put(text) {
    this.node.value = text;
    this.onChange();
  }

  /**
   * A row takes each key by its place on the Persian layout. Whether the key was used.
   * @param {KeyboardEvent} event
   */
  take(event) {
    const character = isRow(this.field) && !event.altKey && characterOf(event, this.field);
    if (!character) {
      if (event.key.length === 1 && !event.altKey) this.node.focus();
      return false;
    }
    // People copy the marks that fence an amount, or slip off Backspace.
    if (/[=+#×*]/.test(character)) say(t("notOfField"), true);
    else this.type(character === "؟" ? "?" : character);
    return true;
  }

  /** @param {string} text */
  type(text) {
    const [start, end] = [this.node.selectionStart ?? 0, this.node.selectionEnd ?? 0];
    this.node.focus();
    if (text !== ERASE) this.node.setRangeText(text, start, end, "end");
    else this.node.setRangeText("", start === end ? Math.max(0, start - 1) : start, end, "end");
    this.onChange();
  }

  keypad() {
    const { field } = this;
    const letters = field.type === "digits" ? [] : LETTERS;
    const others = [
      ...(field.type === "digits" ? [] : [[" ", t("space")]]),
      ...(isRow(field) ? [["?", "?"]] : []),
      [ERASE, t("erase")],
    ];
    const shown = {
      ...field,
      texts: [...letters, ...(isRow(field) ? field.texts : `${PERSIAN_DIGITS}،-`)],
    };
    return keypad(shown, (text) => this.type(text), others);
  }

  /**
   * What storing its text would do, or nothing if that has changed meanwhile.
   * @returns {Promise<Preview | undefined>}
   */
  async preview() {
    const text = this.node.value;
    const found = await get(`items/${this.item}/preview`, { text }).catch(complain);
    return text === this.node.value ? found : undefined;
  }
}

/**
 * @param {HTMLElement} line
 * @param {TextBox} box
 * @param {Preview} preview
 * @param {() => unknown} insist
 */
export function showVerdict(line, box, preview, insist) {
  const { refusal, objections, warnings, lookup, is_unreadable } = preview;
  const faults = [refusal, ...objections, ...warnings].filter(Boolean);
  const kind = box.node.value && !is_unreadable && !faults.length && box.field.check;
  const asWritten = [t("storeAsWritten"), " ", element("kbd", "Shift Enter")];
  fill(
    line,
    faults.map((fault) => element("span.fails", "✗ ", fault)),
    objections.length &&
      Object.assign(button("button.insist", insist, asWritten), { tabIndex: -1 }),
    kind && element("span.passes", "✓ ", t("valid", { kind })),
    Object.values(lookup).map((text) => element("span.passes", "✓ ", inOrder(text))),
    is_unreadable && element("span.fails", t("partlyUnreadable")),
  );
}

// The keypad stays open or closed as its user left it.
/** @param {HTMLElement} keys */
export function keypadSwitch(keys) {
  const draw = () => {
    keys.hidden = localStorage.keypad !== "open";
    made.ariaPressed = String(!keys.hidden);
  };
  const toggle = () => {
    localStorage.keypad = keys.hidden ? "open" : "closed";
    draw();
  };
  const made = Object.assign(button("button.keys", toggle, t("keypad")), { tabIndex: -1 });
  draw();
  return made;
}
