// What a key means, on a Persian or a Latin layout.

export const PERSIAN_DIGITS = "۰۱۲۳۴۵۶۷۸۹";
export const SEPARATORS = "/-,٬،.٫";
// The standard Persian layout, by each key's place. ⇧ marks Shift.
/** @type {Record<string, string>} */
const LAYOUT = {
  KeyQ: "ض",
  KeyW: "ص",
  KeyE: "ث",
  KeyR: "ق",
  KeyT: "ف",
  KeyY: "غ",
  KeyU: "ع",
  KeyI: "ه",
  KeyO: "خ",
  KeyP: "ح",
  BracketLeft: "ج",
  BracketRight: "چ",
  KeyA: "ش",
  KeyS: "س",
  KeyD: "ی",
  KeyF: "ب",
  KeyG: "ل",
  KeyH: "ا",
  KeyJ: "ت",
  KeyK: "ن",
  KeyL: "م",
  Semicolon: "ک",
  Quote: "گ",
  KeyZ: "ظ",
  KeyX: "ط",
  KeyC: "ز",
  KeyV: "ر",
  KeyB: "ذ",
  KeyN: "د",
  KeyM: "پ",
  Comma: "و",
  "⇧KeyC": "ژ",
  "⇧KeyH": "آ",
  "⇧KeyS": "ئ",
};
export const LETTERS = Object.values(LAYOUT);
/** @type {Record<string, string>} */
const SIGNS = { BracketLeft: "[", BracketRight: "]", Semicolon: ";", Quote: "'", Comma: "," };
/** @type {Record<string, string>} */
const COMMANDS = {
  "=": "blank",
  "+": "blank",
  "?": "unreadable",
  "؟": "unreadable",
};

/**
 * Where text is typed, no single character may store it, so these come with Alt.
 * @param {KeyboardEvent} event
 * @param {boolean} [isTyping]
 */
export function commandOf(event, isTyping = false) {
  if (event.key === "Enter") return "accept";
  if (event.altKey) return { Equal: "blank", Slash: "unreadable" }[event.code];
  return isTyping ? undefined : COMMANDS[event.key];
}

// Persian digits, ی and ک, whichever were typed. It keeps the length, and so the caret.
/** @param {string} text */
export function persian(text) {
  return text
    .replace(/[0-9٠-٩]/g, (digit) => PERSIAN_DIGITS[digit.charCodeAt(0) % 16])
    .replace(/[يى]/g, "ی")
    .replace(/ك/g, "ک");
}

/**
 * The character that a key types in a field, or nothing if it is no such key.
 * @param {KeyboardEvent} event
 * @param {Field} field
 */
export function characterOf(event, field) {
  if ([...event.key].length !== 1) return "";
  const typed = persian(event.key);
  if (field.type === "digits") return typed === "و" ? "," : typed;
  const isKnown = field.texts.some((text) => text.toLowerCase().includes(event.key.toLowerCase()));
  const isLatin = /^[ -~]$/.test(typed);
  return (isLatin && !isKnown && LAYOUT[(event.shiftKey ? "⇧" : "") + event.code]) || typed;
}

// The key of a Latin layout that types this.
/** @param {string} text */
export function latinKey(text) {
  if (text.length === 1 && PERSIAN_DIGITS.includes(text)) return `${PERSIAN_DIGITS.indexOf(text)}`;
  const code = Object.keys(LAYOUT).find((key) => LAYOUT[key] === text);
  return code ? (SIGNS[code] ?? code.replace("Key", "")) : text;
}

// Takes keys until they name one class. For digits and letters, that is one key.
export class Speller {
  /**
   * @param {Field} field
   * @param {string[]} [extra]
   */
  constructor(field, extra = []) {
    this.field = field;
    this.texts = [...new Set([...field.texts, ...extra])];
    this.typed = "";
  }

  /**
   * The `text` of a class that is named, what is `begun` of one, or neither. Null for other keys.
   * @param {KeyboardEvent} event
   * @returns {{text?: string, begun?: string} | null}
   */
  take(event) {
    const isEnd = this.typed && event.key === "Enter";
    const character = characterOf(event, this.field);
    if (!isEnd && !character) {
      if (event.key !== "Shift") this.typed = "";
      return null;
    }
    const typed = this.typed + character;
    const begun = this.texts.filter((text) => persian(text).startsWith(typed));
    const whole = begun.find((text) => persian(text) === typed);
    this.typed = "";
    if (whole && (isEnd || begun.length === 1)) return { text: whole };
    if (isEnd || !begun.length) return {};
    this.typed = typed;
    return { begun: typed };
  }
}
