// The list of documents, and searching it.

import { complain, get, post } from "./api.js";
import { button, element, fill, inOrder, input, menu, statusBadge } from "./dom.js";
import { common, count, serial, time } from "./language.js";
import { sourceName } from "./parts.js";
import { go, legend, orFailure, place, remember, show, showCounts } from "./shell.js";
import { t } from "./words.js";

const MILLISECONDS_AFTER_TYPING = 200;
const HEADINGS = /** @type {const} */ ([
  "file",
  "form",
  "values",
  "state",
  "waiting",
  "batch",
  "queued",
]);
const STATUSES = /** @type {const} */ (["unsure", "error", "ok", "aside"]);

/**
 * A box that calls back once its user has stopped typing.
 * @param {string} value
 * @param {(words: string) => unknown} onSearch
 */
export function searchBox(value, onSearch) {
  const properties = { type: "search", placeholder: t("search"), maxLength: 200 };
  const box = input(t("search"), { ...properties, value, className: "grow" });
  let timer = 0;
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => onSearch(box.value), MILLISECONDS_AFTER_TYPING);
  });
  return box;
}

/** @param {Listed} listed */
export function someValues({ values }) {
  return element(
    "span.some",
    values.map((text) => element("span.script", inOrder(text))),
  );
}

export function open() {
  const [rows, end] = [element("tbody"), element("p.end")];
  let latest = 0;

  /** @param {number} [after] */
  async function load(after) {
    const own = ++latest;
    const { words, state, batch } = place;
    const found = await get("documents", { words, state, batch, after });
    if (own !== latest || place.view !== "documents") return;
    /** @type {Listed[]} */
    const documents = found.documents;
    showCounts(found.counts, found.batches);
    if (!after) fill(rows);
    rows.append(...documents.map(row));
    const more = button("button", () => load(documents.at(-1)?.id).catch(complain), t("more"));
    fill(end, found.has_more ? more : !rows.children.length && t("noneFound"));
  }

  /** @param {Place} changes */
  function filter(changes) {
    remember(changes);
    load().catch(complain);
  }

  const box = searchBox(`${place.words ?? ""}`, (words) => filter({ words: words || null }));
  const states = [
    ["all", t("all")],
    ["waiting", t("waiting")],
    ...STATUSES.map((s) => [s, common(s)]),
  ];
  const state = menu(t("state"), states, `${place.state ?? "all"}`, (own) =>
    filter({ state: own }),
  );
  const headings = element(
    "thead",
    element(
      "tr",
      HEADINGS.map((key) => element("th", t(key))),
    ),
  );
  const table = element("div.rows", element("table.list", headings, rows), end);
  return orFailure(async () => {
    await post("release");
    await load();
    show(element("section.listing.panel", element("div.line", box, state), table));
    box.focus();
    legend([
      ["↑ ↓", t("move")],
      ["Enter", t("wholeDocument")],
    ]);
  });
}

/** @param {Listed} listed */
function row(listed) {
  const { id, source, form, status, waiting, holder, batch, queued } = listed;
  const cells = [
    sourceName(source),
    form && inOrder(form),
    someValues(listed),
    statusBadge(status),
    [waiting && count(waiting), " ", holder && element("small", element("bdi", holder))],
    serial(batch),
    time(queued),
  ];
  const tds = cells.map((cell) => element("td", cell));
  return Object.assign(
    button("tr.link", () => go({ view: "document", id }), tds),
    { tabIndex: 0 },
  );
}

/** @param {KeyboardEvent} event */
export function onKey(event) {
  /** @type {HTMLElement[]} */
  const stops = Array.from(document.querySelectorAll("main input, main tr.link"));
  const at = stops.findIndex((stop) => stop === event.target);
  const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (move) stops[at + move]?.focus();
  else if (event.key === "Enter") stops[Math.max(1, at)]?.click();
  else return false;
  return true;
}
