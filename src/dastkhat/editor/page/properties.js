// The list of fields, and the name, type and rules of the one that is selected.

import { button, element, fill, inOrder, input, menu } from "./dom.js";
import { common } from "./language.js";
import { t } from "./words.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {Parameters<typeof t>[0]} Word */

export const TYPES = /** @type {const} */ ([
  "digits",
  "letters",
  "text",
  "choice",
  "signature",
  "barcode",
  "table",
]);
// In the order in which people need them. The rest of a field's keys are drawn.
const KEYS = /** @type {const} */ ([
  "rows",
  "cells",
  "check",
  "multiple",
  "required",
  "length",
  "min",
  "max",
  "pattern",
  "equals",
  "sum_of",
  "lookup",
  "lexicon",
  "min_confidence",
  "review",
  "label",
]);

/**
 * @param {Model} model
 * @param {HTMLElement} list
 */
export function drawList(model, list) {
  const { fields, pages } = model.template;
  const lines = fields.map((field) => {
    const page = pages.length > 1 && ` · ${common("page", { number: model.pageOf(field) })}`;
    const about = element("small", t(/** @type {Word} */ (field.value.type)), page);
    const line = button(
      "button.line",
      () => model.select(field),
      element("span.grow", inOrder(field.name)),
      about,
    );
    return Object.assign(line, { ariaPressed: String(field === model.field) });
  });
  fill(list, lines);
  list.querySelector('[aria-pressed="true"]')?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Model} model
 * @param {HTMLElement} panel
 */
export function drawProperties(model, panel) {
  const { field, entry } = model;
  if (!field) return fill(panel, element("p.faint", t("howToDraw")));
  const column = field.value.columns?.find((own) => own === entry);
  return fill(
    panel,
    element("div.line", nameBox(model, field, "field-name"), tools(model, field)),
    parts(model, field),
    column && element("h3", inOrder(column.name)),
    column && parts(model, column),
    keys(model, column ?? field),
  );
}

/**
 * @param {Model} model
 * @param {import("./model.js").Shape["entry"]} entry
 * @param {string} kind
 */
function nameBox(model, entry, kind) {
  const box = input(t("name"), { value: entry.name, className: `grow ${kind}`, dir: "auto" });
  box.addEventListener("change", () => model.rename(entry, box.value.trim() || entry.name));
  return box;
}

/**
 * @param {Model} model
 * @param {import("./model.js").Shape["entry"]} entry
 */
function tools(model, entry) {
  /** @type {[string, Word, () => void][]} */
  const all = [
    ["↑", "earlier", () => model.reorder(entry, -1)],
    ["↓", "later", () => model.reorder(entry, 1)],
    ["✕", "remove", () => model.remove(entry)],
  ];
  return all.map(([sign, word, action]) =>
    Object.assign(pressing("button.small", action, sign), {
      title: t(word),
      ariaLabel: t(word),
      tabIndex: -1,
    }),
  );
}

/**
 * A button that first takes what is being typed.
 * @param {string} name
 * @param {() => unknown} action
 * @param {string} text
 */
export function pressing(name, action, text) {
  const onClick = () => {
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    action();
  };
  return button(name, onClick, text);
}

/**
 * Its options or columns.
 * @param {Model} model
 * @param {FieldEntry} owner
 */
function parts(model, owner) {
  const { options, columns } = owner.value;
  const entries = options ?? columns;
  if (!entries) return null;
  const lines = entries.map((entry, at) => {
    const box = nameBox(model, entry, "part-name");
    box.addEventListener("click", () => {
      if (entry === model.entry || owner !== model.field) return;
      model.select(model.field, entry);
      // The panel has been drawn afresh.
      const boxes = Array.from(document.querySelectorAll("input"));
      boxes.filter((own) => own.matches(".part-name"))[at]?.select();
    });
    return element(`div.line.${entry === model.entry ? "current" : ""}`, box, tools(model, entry));
  });
  const draw = () => {
    model.tool = options ? "option" : "column";
    model.select(model.field, model.entry);
  };
  const reverse = () => {
    const boxes = (options ?? []).map(({ value }) => value).reverse();
    options?.forEach((option, at) => (option.value = boxes[at]));
    model.commit();
  };
  const add =
    owner === model.field && pressing("button", draw, t(options ? "addOption" : "addColumn"));
  if (add) add.ariaPressed = String(["option", "column"].includes(model.tool));
  return element(
    "div.parts",
    lines,
    element("div.line", add, options && pressing("button", reverse, t("reverse"))),
  );
}

/**
 * @param {Model} model
 * @param {FieldEntry} entry
 */
function keys(model, entry) {
  const { value } = entry;
  const allowed = model.template.keys;
  /** @param {string} type */
  const retype = (type) => {
    for (const key of Object.keys(value))
      if (!allowed[type].includes(key) && key !== "type") delete value[key];
    value.type = type;
    model.commit();
    model.select(model.field, model.entry);
  };
  const isOneBox = !value.options && !value.columns;
  const types = TYPES.filter((type) =>
    isOneBox ? !["choice", "table"].includes(type) : type === value.type,
  );
  const rows = KEYS.filter((key) => allowed[value.type].includes(key)).map((key) => {
    /** @param {unknown} own */
    const set = (own) => {
      if (own) Object.assign(value, { [key]: own });
      else delete value[key];
      model.commit();
    };
    return element("label", element("span", t(key)), control(model, entry, key, set));
  });
  const type = menu(
    t("type"),
    types.map((own) => [own, t(own)]),
    value.type,
    retype,
  );
  return element("div.keys", element("label", element("span", t("type")), type), rows);
}

/**
 * @param {Model} model
 * @param {FieldEntry} entry
 * @param {(typeof KEYS)[number]} key
 * @param {(value: unknown) => void} set
 */
function control(model, { name, value }, key, set) {
  const given = `${value[key] ?? ""}`;
  /**
   * @param {string} label
   * @param {Partial<HTMLInputElement>} properties
   * @param {(box: HTMLInputElement) => unknown} read
   */
  const box = (label, properties, read) => {
    const made = input(label, { dir: "auto", ...properties });
    made.addEventListener("change", () => set(read(made)));
    return made;
  };
  if (key === "required" || key === "multiple") {
    return box(
      t(key),
      { type: "checkbox", checked: /^(true|yes)$/i.test(given) },
      (own) => own.checked && "true",
    );
  }
  if (key === "lookup") {
    const read = () =>
      both.some((own) => own.value.trim()) && {
        file: both[0].value.trim(),
        column: both[1].value.trim(),
      };
    /** @type {HTMLInputElement[]} */
    const both = /** @type {const} */ (["file", "column"]).map((part) =>
      box(t(part), { value: value.lookup?.[part] ?? "", placeholder: t(part) }, read),
    );
    return element("span.pair", both);
  }
  if (key === "sum_of") {
    const names = (/** @type {HTMLInputElement} */ own) =>
      own.value
        .split(/[,،]/)
        .map((part) => part.trim())
        .filter(Boolean);
    return box(
      t(key),
      { value: value.sum_of?.join(", ") ?? "" },
      (own) => names(own).length && names(own),
    );
  }
  const others = [...model.template.fields, ...(model.field?.value.columns ?? [])]
    .filter((own) => !own.value.columns)
    .map((own) => own.name);
  /** @type {Record<string, string[][]>} */
  const menus = {
    check: [["", t("none")], ...Object.entries(model.template.checks)],
    review: [
      ["", t("whenUnsure")],
      ["always", t("always")],
      ["never", t("never")],
    ],
    equals: [
      ["", t("none")],
      ...[...new Set([...others, given])]
        .filter((own) => own && own !== name)
        .map((own) => [own, own]),
    ],
  };
  return menus[key]
    ? menu(t(key), menus[key], given, set)
    : box(t(key), { value: given }, (own) => own.value.trim());
}
