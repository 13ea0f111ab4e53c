// The template editor: its tools, its keys, and saving.

import { complain, get, post } from "./api.js";
import { Canvas } from "./canvas.js";
import { element, fill, inOrder, input, languageSwitch, part, say } from "./dom.js";
import { common } from "./language.js";
import { Model } from "./model.js";
import { drawList, drawProperties, pressing, TYPES } from "./properties.js";
import { trialPanels } from "./trial.js";
import { t } from "./words.js";

const MILLISECONDS_BEFORE_CHECK = 200;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const main = part("main");
const model = new Model(await get("template").catch((error) => Promise.reject(complain(error))));
const canvas = new Canvas(model);
const [list, properties, bar] = ["div.list", "div.properties", "div.line.bar"].map((n) =>
  element(n),
);
const panels = [
  element("section.side.panel", list, properties),
  element("section.blank.panel", bar, canvas.viewer.node),
];
const formName = input(t("formName"), { placeholder: t("formName"), dir: "auto" });
const chooser = input(t("tryIt"), { type: "file", hidden: true });
const unsaved = element("span.badge.unsure", t("notSaved"));
const again = Object.assign(
  pressing("button", () => working(tryOut), t("tryAgain")),
  { hidden: true },
);
let checking = 0;

const changes = () => ({
  name: model.template.name,
  fields: model.template.fields,
  digest: model.template.digest,
});

/** @param {() => Promise<unknown>} work */
async function working(work) {
  if (main.inert) return;
  Object.assign(main, { ariaBusy: "true", inert: true });
  await work()
    .catch(complain)
    .finally(() => Object.assign(main, { ariaBusy: "false", inert: false }));
}

function drawBar() {
  /**
   * @param {string} text
   * @param {boolean} isPressed
   * @param {Partial<Model>} state
   */
  const choice = (text, isPressed, state) => {
    const made = pressing("button", () => Object.assign(model, state).select(), text);
    return Object.assign(made, { ariaPressed: String(isPressed) });
  };
  const { pages } = model.template;
  fill(
    bar,
    choice(t("select"), !model.tool, { tool: "" }),
    element("span.faint", t("draw")),
    TYPES.map((tool) => choice(t(tool), model.tool === tool, { tool })),
    element("span.grow"),
    pages.length > 1 &&
      pages.map((page) => choice(common("page", { number: page }), page === model.page, { page })),
  );
}

function onSelect() {
  drawBar();
  drawList(model, list);
  drawProperties(model, properties);
  canvas.draw();
  canvas.reveal();
}

// The panel of properties is left alone, as someone may be typing in it.
function onChange() {
  formName.value = model.template.name;
  unsaved.hidden = model.isSaved;
  drawList(model, list);
  canvas.draw();
  clearTimeout(checking);
  checking = setTimeout(() => check().catch(complain), MILLISECONDS_BEFORE_CHECK);
}

async function check() {
  const asked = model.latest;
  const { mistake, cells } = await post("check", changes());
  if (asked !== model.latest) return;
  model.cells = cells;
  canvas.draw();
  if (mistake) say(t("mistake", { cause: mistake }), true);
  else if (part("#message").matches(".problem")) say("");
}

function save() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  return working(async () => {
    model.wasSaved(await post("save", changes()));
    say(t("saved"));
  });
}

async function tryOut() {
  say(t("reading"));
  const [file] = chooser.files ?? [];
  if (file) await post("sample", file);
  chooser.value = "";
  again.hidden = false;
  fill(main, await trialPanels(await post("trial", changes()), () => fill(main, panels)));
  say("");
}

/**
 * Whether the key was used.
 * @param {KeyboardEvent} event
 */
function onKey({ ctrlKey, metaKey, shiftKey, key, code, target }) {
  const command =
    (ctrlKey || metaKey) && (/^[a-z]$/i.test(key) ? key.toUpperCase() : code.replace("Key", ""));
  const isTyping = target instanceof Element && target.matches("input, select");
  if (command === "S") save();
  else if (key === "Escape") Object.assign(model, { tool: "" }).select(model.field, model.entry);
  else if (isTyping || !list.isConnected) return false;
  else if (command === "Z" || command === "Y") model.travel(command === "Z" && !shiftKey);
  else if (key === "Delete" && model.entry) model.remove(model.entry);
  else if (ARROWS[key] && model.entry)
    canvas.nudge(ARROWS[key].map((step) => step * (shiftKey ? 10 : 1)));
  else return false;
  return true;
}

document.title = t("title");
fill(
  part("header"),
  element("h1", common("brand")),
  inOrder(model.template.file),
  formName,
  unsaved,
  element("span.grow"),
  pressing("button", () => model.travel(true), t("undo")),
  pressing("button", () => model.travel(false), t("redo")),
  pressing("button", () => chooser.click(), t("tryIt")),
  again,
  chooser,
  pressing("button.main", save, t("save")),
  languageSwitch(),
);
const legend = [
  ["← ↑ → ↓", t("nudge")],
  ["Delete", t("remove")],
  ["Ctrl Z", t("undo")],
  ["Ctrl S", t("save")],
  ["Ctrl ⇅", t("zoom")],
];
fill(
  part("footer"),
  legend.map(([key, meaning]) => element("span", element("kbd", key), meaning)),
);
formName.addEventListener("change", () => {
  model.template.name = formName.value.trim();
  model.commit();
});
chooser.addEventListener("change", () => working(tryOut));
model.addEventListener("select", onSelect);
model.addEventListener("change", onChange);
model.addEventListener("added", () => properties.querySelector("input")?.select());
document.addEventListener("keydown", (event) => onKey(event) && event.preventDefault());
addEventListener("beforeunload", (event) => model.isSaved || event.preventDefault());
await working(async () => {
  await canvas.load();
  fill(main, panels);
  onSelect();
  onChange();
});
