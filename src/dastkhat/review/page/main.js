// The page: it chooses the view, passes the keys on to it, and keeps its lease.

import { post, postLast } from "./api.js";
import * as characters from "./characters.js";
import * as wholeDocument from "./document.js";
import * as documents from "./documents.js";
import { button, element, fill, languageSwitch, part, say } from "./dom.js";
import * as items from "./items.js";
import { common } from "./language.js";
import { isBusy, step } from "./pace.js";
import { settings } from "./settings.js";
import { commands, filterMenu, go, place, remember, showCounts, tabCounts } from "./shell.js";
import * as suspects from "./suspects.js";
import * as team from "./team.js";
import { keepDraft } from "./typing.js";
import { t } from "./words.js";

// A lease is renewed this many times in its span, as long as its clerk does anything.
const RENEWALS = 5;
const TABS = /** @type {const} */ ([
  "items",
  "characters",
  "suspects",
  "documents",
  "disputes",
  "team",
]);

/** @type {Record<string, View>} */
const views = { items, characters, documents, document: wholeDocument };
if (settings.is_supervisor) views.suspects = suspects;
if (settings.is_supervisor && settings.user) Object.assign(views, { disputes: items, team });

const tabs = TABS.map((name, at) => {
  const counted = /** @type {Record<string, HTMLElement>} */ (tabCounts)[name];
  const key = element("kbd", `Alt ${at + 1}`);
  const tab = button("button", () => switchTo(name), t(name), " ", counted, key);
  Object.assign(tab, { hidden: !views[name], title: key.textContent }).dataset.view = name;
  return tab;
});

const view = () => views[`${place.view}`];

/**
 * @param {Place} where
 * @param {Undone} [undone]
 */
function open(where, undone) {
  remember({ id: null, item: null, resume: null, from: null, ...where });
  if (!Object.hasOwn(views, `${place.view}`)) remember({ view: "items", id: null });
  const shown = place.view === "document" ? "documents" : place.view;
  for (const tab of tabs) tab.ariaCurrent = tab.dataset.view === shown ? "page" : null;
  return view().open(undone);
}

/** @param {string} name */
function switchTo(name) {
  say("");
  if (views[name]) go({ view: name });
}

function undo() {
  if (isBusy() || view().revert?.()) return;
  step(async () => {
    /** @type {Undone} */
    const undone = await post("undo");
    const { view: name, id, item, dataset, text, typed } = undone;
    say(t("undone"));
    showCounts(undone.counts);
    if (["items", "disputes"].includes(name) && id && typed != null) keepDraft(id, typed);
    if (name === place.view && view().undoInPlace?.(undone)) return;
    await open({ view: name, id, item, dataset, text }, undone);
  });
}

let isMenuByMouse = false;

/**
 * Whether the key was used.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (target.closest("dialog") || event.isComposing) return false;
  const tab =
    event.altKey && !event.ctrlKey && TABS[Number(event.code.match(/^Digit(.)/)?.[1]) - 1];
  // By its place on a Persian layout, and by its letter on a Latin one.
  const isZ = /^[a-z]$/i.test(event.key) ? /z/i.test(event.key) : event.code === "KeyZ";
  const isUndo = (event.ctrlKey || event.metaKey) && isZ && !event.shiftKey;
  if (tab || (isUndo && !target.matches("[type=search]"))) {
    if (event.repeat) return true;
    if (tab) switchTo(tab);
    else undo();
    return true;
  }
  if (event.ctrlKey || event.metaKey) return false;
  const isNavigation = /^(Enter|Tab| |Arrow.*)$/.test(event.key);
  if (target === filterMenu && (isMenuByMouse || !isNavigation)) target.blur();
  else if (target.matches("select, button") && isNavigation) return false;
  // A key that is held down must not answer one thing after another.
  const isAnswer = event.key === "Enter" || event.key.length === 1;
  const isHeldDown = event.repeat && (event.key === "Enter" || !target.matches("input"));
  if (isAnswer && (isBusy() || isHeldDown)) return true;
  return !isBusy() && Boolean(view().onKey?.(event));
}

let renewedAt = Date.now();

async function renewLease() {
  if (Date.now() < renewedAt + (1000 * settings.lease_seconds) / RENEWALS) return;
  renewedAt = Date.now();
  if (isBusy() || !view().hasLease?.()) return;
  const { is_held } = await post("lease").catch(() => ({ is_held: true }));
  if (is_held || isBusy() || !view().hasLease?.()) return;
  say(t("leaseEnded"));
  step(() => view().open());
}

async function signOut() {
  await post("release");
  await post("sign-out");
  sessionStorage.clear();
  location.replace("./");
}

document.title = t("title");
fill(
  part("header"),
  element("h1", common("brand")),
  element("nav", tabs),
  filterMenu,
  settings.user && [element("bdi.user", settings.user), button("button", signOut, t("signOut"))],
  languageSwitch(),
);
Object.assign(commands, { open, undo });
document.addEventListener("keydown", (event) => onKey(event) && event.preventDefault());
for (const kind of ["keyup", "pointerup", "wheel"]) addEventListener(kind, renewLease);
addEventListener("pagehide", () => postLast("leave"));
filterMenu.addEventListener("pointerdown", () => (isMenuByMouse = true));
filterMenu.addEventListener("blur", () => (isMenuByMouse = false));
filterMenu.addEventListener("change", () => {
  const key = place.view === "suspects" ? "alphabet" : "batch";
  go({
    [key]: filterMenu.value || null,
    view: place.view === "document" ? "documents" : place.view,
  });
});
step(() => open({ ...place }));
