// What the template, as it stands, reads on a filled page.

import { picture } from "./api.js";
import { button, element, fill, inOrder, placed, statusBadge } from "./dom.js";
import { count } from "./language.js";
import { Viewer } from "./viewer.js";
import { t } from "./words.js";

/**
 * The two panels that take the place of the editor's.
 * @param {{pages: TriedPage[], notes: string[]}} trial
 * @param {() => void} onClose
 */
export async function trialPanels({ pages, notes }, onClose) {
  const images = await Promise.all(
    pages.map((page, at) => (page.has_picture ? picture(`trial/${at}`) : null)),
  );
  const [viewer, results] = [new Viewer(), element("div.results")];
  const tabs = pages.map((_, at) => button("button", () => show(at), count(at + 1)));

  /** @param {number} at */
  function show(at) {
    const [{ fields, error, reasons }, image] = [pages[at], images[at]];
    tabs.forEach((tab, own) => (tab.ariaPressed = String(own === at)));
    viewer.node.hidden = !image;
    if (image) viewer.show(image);
    const spots = fields.map(({ boxes, status }) =>
      boxes.map((box) => placed(element(`span.tried.${status}`), box)),
    );
    fill(viewer.marks, spots);
    const lines = fields.map((field, own) =>
      button(
        "div.result",
        () => viewer.reveal(spots[own], true),
        element(
          "p.line",
          element("span.faint", inOrder(field.name)),
          element("b.grow.script", inOrder(field.text)),
          statusBadge(field.status),
        ),
        field.reasons.map((reason) => element("small.fails", reason)),
      ),
    );
    const failure = error && [element("p.fails", t("notAligned")), element("p.english", error)];
    fill(
      results,
      failure,
      reasons.map((reason) => element("p.fails", reason)),
      lines,
    );
  }

  if (pages.length) show(0);
  else fill(results, t("onlyEmpty"));
  const bar = element(
    "div.line",
    button("button.main", onClose, t("backToEditing")),
    pages.length > 1 && tabs,
  );
  return [
    element(
      "section.side.panel",
      bar,
      notes.map((note) => element("p.english", note)),
      results,
    ),
    element("section.blank.panel", viewer.node),
  ];
}
