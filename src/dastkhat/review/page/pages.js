// A document's pages: looking through them, moving one, and giving a form to one that was an error.

import { complain, get, picture, post } from "./api.js";
import { searchBox, someValues } from "./documents.js";
import { button, element, fill, inOrder, menu, placed } from "./dom.js";
import { common } from "./language.js";
import { sourceName } from "./parts.js";
import { stateOf } from "./values.js";
import { drag, Viewer } from "./viewer.js";
import { t } from "./words.js";

/** @typedef {(send: () => Promise<unknown>, done: string) => unknown} Mending */

// The corners start this far inside the picture, where they can be caught.
const INSET = 0.03;
// A page usually belongs to a neighbour, so the list starts this many documents before its own.
const BEFORE = 20;

export class Pages {
  /**
   * @param {(name: string) => void} onSpot  a field was clicked on its page
   * @param {Mending} mend
   */
  constructor(onSpot, mend) {
    this.onSpot = onSpot;
    this.mend = mend;
    this.viewer = new Viewer({ onTurn: () => this.#turnCorners() });
    this.bar = element("div.line.bar");
    this.lacking = element("p.faint.lacking", t("noPictureKept"));
    this.node = element("section.pages.panel", this.bar, this.viewer.node, this.lacking);
    /** @type {Map<string, HTMLImageElement>} */
    this.images = new Map();
    /** @type {[number, number][] | null} */
    this.corners = null;
    /** @type {WholeDocument | undefined} */
    this.whole = undefined;
    /** @type {Page | undefined} */
    this.page = undefined;
    /** @type {string | null} */
    this.focused = null;
  }

  /**
   * No field may be answered before its page can be shown.
   * @param {WholeDocument} whole
   */
  async load(whole) {
    const own = Object.values(whole.items).filter(
      (v) => v.has_picture && !this.#pageOf(v, whole)?.has_picture,
    );
    const paths = [
      ...whole.pages.filter((page) => page.has_picture).map((page) => `pages/${page.id}`),
      ...whole.pages.filter((page) => page.has_original).map((page) => `originals/${page.id}`),
      ...own.map((value) => `items/${value.id}`),
    ];
    await Promise.all(paths.map(async (path) => this.images.set(path, await picture(path))));
    this.page = whole.pages[0];
  }

  /** @param {WholeDocument} whole */
  update(whole) {
    this.whole = whole;
    this.#draw();
  }

  /** @param {string} name */
  reveal(name) {
    const value = this.whole?.items[name];
    if (!value || !this.whole) return;
    this.focused = name;
    this.page = this.#pageOf(value, this.whole) ?? this.page;
    this.corners = null;
    this.#draw();
    this.viewer.reveal(Array.from(this.viewer.marks.querySelectorAll(".current")));
  }

  // Show the page as it came, with a dot to drag to each of the sheet's corners.
  askForCorners() {
    const [low, high] = [INSET, 1 - INSET];
    this.corners = [
      [low, low],
      [high, low],
      [high, high],
      [low, high],
    ];
    this.viewer.turns = 0;
    this.#draw();
    this.viewer.showWhole();
  }

  /**
   * @param {Value} value
   * @param {WholeDocument} whole
   */
  #pageOf(value, whole) {
    return whole.pages.find(({ id }) => id === value.page);
  }

  #draw() {
    const { whole, page } = this;
    if (!whole) return;
    const item = whole.items[this.focused ?? Object.keys(whole.items)[0]];
    const ofPage = this.images.get(`${this.corners ? "originals" : "pages"}/${page?.id}`);
    const image = ofPage ?? this.images.get(`items/${item?.id}`);
    this.viewer.node.hidden = !image;
    this.lacking.hidden = Boolean(image);
    if (image) this.viewer.show(image);
    fill(
      this.viewer.marks,
      ofPage && (this.corners ? this.#cornerMarks(this.corners) : this.#spots(whole)),
    );
    const tabs = whole.page_numbers.map((number, place) => {
      const own = whole.pages.find((other) => other.place === place);
      const turn = () => {
        this.page = own;
        this.#draw();
      };
      const tab = button(
        "button",
        turn,
        common("page", { number }),
        !own && ` (${t("pageMissing")})`,
      );
      return Object.assign(tab, { ariaPressed: String(own?.id === page?.id), disabled: !own });
    });
    const canMove = page && whole.holder === null && whole.page_numbers.length > 1;
    const move =
      canMove && button("button", () => moveDialog(whole, page, this.mend), t("movePage"));
    fill(this.bar, tabs, sourceName(page?.source ?? whole.source), move);
  }

  /** @param {WholeDocument} whole */
  #spots(whole) {
    const own = Object.entries(whole.items).filter(([, value]) => value.page === this.page?.id);
    return own.flatMap(([name, value]) => {
      const kind = `span.spot.${stateOf(value)}.${name === this.focused ? "current" : ""}`;
      return value.boxes.map((box) =>
        placed(
          button(kind, () => this.onSpot(name)),
          box,
        ),
      );
    });
  }

  /** @param {[number, number][]} corners */
  #cornerMarks(corners) {
    const outline = placed(element("span.outline"), [0, 0, 1, 1]);
    const dots = corners.map(() => element("span.corner"));
    const draw = () => {
      dots.forEach((dot, at) => placed(dot, corners[at]));
      const points = corners.map(([x, y]) => `${100 * x}% ${100 * y}%`);
      outline.style.clipPath = `polygon(${points.join()})`;
    };
    dots.forEach((dot, at) =>
      dot.addEventListener("pointerdown", (start) =>
        drag(start, (event) => {
          corners[at] = this.viewer.sharesAt(event);
          draw();
        }),
      ),
    );
    draw();
    return [outline, ...dots];
  }

  // The first corner is the one at the top left of the screen.
  #turnCorners() {
    this.corners?.unshift(...this.corners.splice(-1));
    this.#draw();
  }
}

/**
 * @param {WholeDocument} whole
 * @param {Pages} pages
 * @param {Mending} mend
 */
export function formChooser(whole, pages, mend) {
  const [page] = whole.pages;
  const options = whole.forms.flatMap(({ id, name, page_numbers }) =>
    page_numbers.map((number, place) => [
      `${id} ${place}`,
      page_numbers.length > 1 ? `${name} · ${common("page", { number })}` : name,
    ]),
  );
  const chosen = menu(t("form"), options, options[0][0], () => {});
  /** @param {boolean} isRead */
  const give = (isRead) => {
    const [form, place] = chosen.value.split(" ").map(Number);
    const corners = isRead ? pages.corners : null;
    mend(() => post(`pages/${page.id}/form`, { form, place, corners }), t("done"));
  };
  if (page.has_original) pages.askForCorners();
  return element(
    "div.chooser",
    page.has_original && element("p.faint", t("howCorners")),
    element(
      "p.line",
      chosen,
      page.has_original && button("button.main", () => give(true), t("readAgain")),
      button("button", () => give(false), t("keyIn")),
    ),
  );
}

/**
 * @param {WholeDocument} whole
 * @param {Page} page
 * @param {Mending} mend
 */
function moveDialog(whole, page, mend) {
  const dialog = document.createElement("dialog");
  const list = element("div.targets");
  /** @param {number | null} target */
  const move = (target) => {
    dialog.close();
    mend(() => post(`pages/${page.id}/move`, { target }), t("moved"));
  };

  /** @param {string} words */
  async function search(words) {
    const query = { words: `${whole.form} ${words}`, batch: words ? null : whole.batch };
    const near = words
      ? null
      : await get("documents", { ...query, after: Math.max(0, whole.id - BEFORE) });
    /** @type {Listed[]} */
    const found = (near?.documents.length ? near : await get("documents", query)).documents;
    const has = (/** @type {Listed} */ other) => other.places.includes(page.place ?? 0);
    const distance = (/** @type {Listed} */ other) => Math.abs(other.id - whole.id);
    const others = found
      .filter((other) => other.form === whole.form && other.id !== whole.id)
      .sort(
        (one, other) => Number(has(one)) - Number(has(other)) || distance(one) - distance(other),
      );
    const buttons = others.map((other) => {
      const effect = element(
        has(other) ? "small" : "small.passes",
        t(has(other) ? "swaps" : "lacksIt"),
      );
      return button(
        "button.line",
        () => move(other.id),
        inOrder(other.source),
        someValues(other),
        effect,
      );
    });
    fill(list, buttons.length ? buttons : t("noneFound"));
  }

  const alone = whole.pages.length > 1 && button("button", () => move(null), t("newDocument"));
  fill(
    dialog,
    element(
      "div.line",
      element("h3.grow", t("moveTo")),
      button("button", () => dialog.close(), t("close")),
    ),
    element(
      "div.line",
      searchBox("", (words) => search(words).catch(complain)),
      alone,
    ),
    list,
  );
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  search("").catch(complain);
}
