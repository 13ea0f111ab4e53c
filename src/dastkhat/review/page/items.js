// One at a time, and disputes. An editor, by the type of field, shows the item and takes its keys.

import { fetchAhead, get, picture, post } from "./api.js";
import { button, element, inOrder, notice, placed, say, statusBadge } from "./dom.js";
import { commandOf } from "./keys.js";
import { serial } from "./language.js";
import { decide, isByKey, isInView, step } from "./pace.js";
import { answerText, demoBadge, sourceName, whoAndWhen } from "./parts.js";
import { choiceEditor, glyphEditor } from "./pickers.js";
import { rowEditor } from "./rows.js";
import { settings } from "./settings.js";
import * as shell from "./shell.js";
import { keepDraft } from "./typing.js";
import { Viewer } from "./viewer.js";
import { t } from "./words.js";

// While other people have the rest, the end screen looks this often for what they gave up.
const MILLISECONDS_BETWEEN_LOOKS = 15_000;
const EDITORS = { glyph: glyphEditor, choice: choiceEditor, signature: choiceEditor };
const { place } = shell;
const viewer = new Viewer();
/** @type {{item: Item, editor: Editor, answer: Answering} | null} */
let current = null;
let lookAgain = 0;
/** @type {{key: string, image: HTMLImageElement} | null} */
let lastPage = null;

export function open() {
  return load(place.resume ? { after: place.resume, skip: true } : { start: place.id });
}

export function hasLease() {
  return current !== null;
}

/**
 * @param {import("./api.js").Query} from
 * @returns {Promise<void>}
 */
function load(from) {
  current = null;
  clearTimeout(lookAgain);
  return shell.orFailure(
    async () => {
      const found = await get(`${place.view}/next`, { ...from, batch: place.batch });
      /** @type {Item | null} */
      const item = found.item;
      shell.remember({ id: item?.id, resume: null });
      shell.showCounts(found.counts);
      if (!item) showEnd(found.counts);
      else if (item.field.type !== "document") await showItem(item, found.ahead);
      else await shell.commands.open({ view: "document", id: item.reading, resume: item.id });
    },
    () => load({ after: place.id, skip: true }),
  );
}

/**
 * @param {Item} item
 * @param {number[]} ahead
 */
async function showItem(item, ahead) {
  const own = item.has_picture ? picture(`items/${item.id}`) : null;
  const whole = item.page?.has_picture ? pagePicture(item.page) : null;
  fetchAhead(ahead.map((id) => `items/${id}`));
  // The page is only an aid, unless the item has no picture of its own.
  const [image, page] = await Promise.all([own, own ? whole?.catch(() => null) : whole]);
  const card = element("section.card.panel");
  /** @type {Answering} */
  const answer = (text, despiteCheck) => store(item, card, text, despiteCheck);
  const make = Object.entries(EDITORS).find(([type]) => type === item.field.type)?.[1];
  const editor = await (make ?? rowEditor)(item, image, answer);
  const lacking = !image && (page ? viewer.node : element("p.stage.faint", t("noPictureKept")));
  card.append(
    ...[heading(item), lacking, disputed(item, answer), ...editor.parts].filter((part) => !!part),
  );
  shell.show(card, image && page && element("aside.panel.beside", viewer.node));
  if (page) showOnPage(page, item.boxes, !image);
  current = { item, editor, answer };
  editor.start?.();
  const alt = editor.isTyped ? "Alt " : "";
  shell.legend([
    ["Enter", t("accept"), () => editor.accept()],
    ...editor.keys,
    [`${alt}=`, t("blank"), () => answer("")],
    [editor.isTyped ? "Alt /" : "?", t("unreadable"), () => answer(null)],
    ["PgDn", t("skip"), skip],
    ["F2", t("wholeDocument"), toDocument],
  ]);
}

/**
 * It is fetched once for all the items on it.
 * @param {Page} page
 */
async function pagePicture({ id, version }) {
  const key = `${id} ${version}`;
  if (lastPage?.key !== key) lastPage = { key, image: await picture(`pages/${id}`) };
  return lastPage.image;
}

/**
 * @param {HTMLImageElement} page
 * @param {Box[]} boxes
 * @param {boolean} isOnlyPicture
 */
function showOnPage(page, boxes, isOnlyPicture) {
  const marks = boxes.map((box) => placed(element("span.spot.current"), box));
  viewer.show(page);
  viewer.marks.replaceChildren(...marks);
  if (marks.length) viewer.zoomTo(1);
  viewer.reveal(marks, isOnlyPicture);
}

/** @param {Item} item */
function heading({ field, form, reasons, source, disputed }) {
  const kind = disputed.length ? "dispute" : !reasons.length && "spotCheck";
  const why = reasons.map((reason) => element("span", reason));
  return element(
    "div.heading",
    element(
      "p.line",
      kind ? element(`span.badge.${kind}`, t(kind)) : statusBadge("unsure"),
      field.name && element("b.field", inOrder(field.name)),
      form && element("span.faint", inOrder(form)),
      sourceName(source),
      demoBadge(field),
    ),
    !disputed.length && element("p.reason", why.length ? why : t("whySpotCheck")),
  );
}

/**
 * @param {Item} item
 * @param {Answering} answer
 */
function disputed({ disputed: answers, field }, answer) {
  const buttons = answers.map((given) => {
    const parts = [answerText(given.text, field), element("small", whoAndWhen(given))];
    return button("button.option", () => answer(given.text, true), parts);
  });
  return buttons.length > 0 && element("div.options.words.disputed", buttons);
}

/**
 * @param {Item} item
 * @param {HTMLElement} card
 * @param {string | null} text
 * @param {boolean} [despiteCheck]
 */
function store({ id, field, batch }, card, text, despiteCheck = false) {
  if (current?.item.id !== id) return;
  const shown = card.querySelector(".paper, .viewer");
  if (shown && isByKey() && !isInView(shown)) {
    shown.scrollIntoView({ block: "nearest" });
    return say(t("notSeen"), true);
  }
  const send = async () => {
    await post(`items/${id}`, { text, despite_check: despiteCheck });
    keepDraft(id, null);
    sessionStorage.batches = JSON.stringify([...new Set([...answeredBatches(), batch])]);
  };
  return decide(
    send,
    () => [t("stored"), answerText(text, field)],
    () => load({ after: id }),
  );
}

/** @returns {number[]} */
function answeredBatches() {
  return JSON.parse(sessionStorage.batches ?? "[]");
}

/** @param {Counts} counts */
function showEnd(counts) {
  const withOthers = place.view === "items" && shell.waitingHere(counts);
  const unread = counts.batches.filter(
    ({ id, is_complete }) => !is_complete && id === Number(place.batch ?? id),
  );
  const isOver = !withOthers && !unread.length && !counts.disputes;
  if (place.view === "disputes")
    shell.show(notice(t(counts.disputes ? "nothingForYou" : "noDisputes")));
  else {
    const lines = [
      withOthers && t("withOthers", { count: withOthers }),
      counts.disputes && t("withSupervisor", { count: counts.disputes }),
      ...unread.map(({ id }) => t("stillRead", { number: serial(id) })),
      ...(isOver && settings.is_supervisor ? exportLines() : []),
    ];
    shell.show(notice(t(isOver ? "nothingWaits" : "nothingForYou"), ...lines));
  }
  shell.legend([]);
  const view = place.view;
  const look = () => place.view === view && !current && step(() => load({}));
  if (!isOver) lookAgain = setTimeout(look, MILLISECONDS_BETWEEN_LOOKS);
}

function exportLines() {
  const batches = place.batch ? [place.batch] : answeredBatches();
  if (!batches.length) return [[element("code", "dastkhat review list"), " ", t("toList")]];
  return batches.map((id) => [element("code", `dastkhat review export ${id}`), " ", t("toExport")]);
}

function skip() {
  const after = current?.item.id;
  return step(() => load({ after, skip: true }));
}

function toDocument() {
  const item = current?.item;
  if (item) shell.go({ view: "document", id: item.reading, item: item.id, from: item.id });
}

export function revert() {
  return Boolean(current?.editor.revert?.());
}

/** @param {KeyboardEvent} event */
export function onKey(event) {
  if (!current) return false;
  const { editor, answer } = current;
  const command = commandOf(event, editor.isTyped);
  if (command === "blank") answer("");
  else if (command === "unreadable") answer(null);
  else if (event.key === "PageDown") skip();
  else if (event.key === "F2") toDocument();
  else if (event.altKey) return false;
  else if (editor.onKey(event)) return true;
  else if (command === "accept") editor.accept(event.shiftKey);
  else return false;
  return true;
}
