// A whole document: its pages beside all its fields, any of which can be corrected.

import { complain, get, post } from "./api.js";
import { button, element, fill, inOrder, say, statusBadge } from "./dom.js";
import { commandOf } from "./keys.js";
import { decide } from "./pace.js";
import { formChooser, Pages } from "./pages.js";
import { answerText, demoBadge, whoAndWhen } from "./parts.js";
import { commands, go, legend, orFailure, place, remember, show, showCounts } from "./shell.js";
import { isUntyped, keepDraft, keypadSwitch, showVerdict } from "./typing.js";
import { Control, valuesPanel } from "./values.js";
import { t } from "./words.js";

/** @type {Record<string, Parameters<typeof t>[0]>} */
const DEEDS = {
  checked: "checked",
  aside: "aside",
  back: "back",
  read: "read",
  keyed: "keyed",
  moved: "pageMoved",
};

/** @type {DocumentScreen | null} */
let screen = null;

export function open() {
  screen = null;
  const load = async () => {
    const made = new DocumentScreen(await get(`documents/${place.id}`));
    await made.show();
    screen = made;
  };
  return orFailure(load, () => commands.open(onward()));
}

export const hasLease = () => screen?.whole.holder === null;

/** @param {KeyboardEvent} event */
export const onKey = (event) => Boolean(screen?.onKey(event));

export function revert() {
  const control = screen?.focused;
  if (!control?.isChanged || document.activeElement !== control.node) return false;
  control.revert();
  return true;
}

// Back to where it was opened: the item that it came `from`, the one to `resume` after, or the list.
/** @returns {Place} */
function onward() {
  if (place.from) return { view: "items", id: place.from };
  return place.resume ? { view: "items", resume: place.resume } : { view: "documents" };
}

class DocumentScreen {
  /** @param {WholeDocument} whole */
  constructor(whole) {
    this.whole = whole;
    /** @type {Control | undefined} */
    this.focused = undefined;
    this.heading = element("div.about");
    this.verdict = element("p.verdict");
    this.inspector = element("div.inspector");
    // It grows with what it has to say, and must not cover the field that it is about.
    const keepInView = () => this.focused?.node.scrollIntoView({ block: "nearest" });
    new ResizeObserver(keepInView).observe(this.inspector);
    this.pages = new Pages((name) => this.controls.get(name)?.node.focus(), this.#mend);
    const handlers = {
      onFocus: (/** @type {Control} */ control) => this.#focus(control),
      onType: (/** @type {Control} */ control) => this.#check(control),
      onDone: (/** @type {Control} */ control) => this.#storeOnLeaving(control),
    };
    const names = whole.layout.flatMap(({ name, rows }) => (rows?.length ? rows.flat() : [name]));
    this.controls = new Map(names.map((name) => [name, new Control(whole.items[name], handlers)]));
  }

  async show() {
    const { whole, controls } = this;
    await this.pages.load(whole);
    const values = valuesPanel(whole.layout, controls);
    show(element("section.fields.panel", this.heading, values, this.inspector), this.pages.node);
    this.#update(whole);
    if (!whole.form && whole.status === "error" && whole.forms.length && whole.holder === null) {
      this.#askForForm();
    }
    const all = [...controls.values()];
    const asked = all.find(({ value }) => value.id === Number(place.item));
    if (asked || whole.own?.review !== "waiting")
      (asked ?? all.find(({ waits }) => waits))?.node.focus();
    legend([
      ["Enter", t("storeAndNext")],
      ["Tab", t("nextField")],
      ["Alt /", t("unreadable")],
      ["PgDn", t(onward().view === "items" ? "goOn" : "toTheList"), () => go(onward())],
    ]);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const control = this.focused?.node === event.target ? this.focused : undefined;
    const command = commandOf(event, true);
    if (event.key === "PageDown") go(onward());
    else if (!control || this.whole.holder !== null) return false;
    else if (command === "accept") this.#accept(control, event.shiftKey);
    else if (command) this.#store(control, command === "blank" ? "" : null);
    else return !event.altKey && control.take(event);
    return true;
  }

  /** @param {WholeDocument} whole */
  #update(whole) {
    this.whole = whole;
    showCounts(whole.counts);
    for (const [name, control] of this.controls) {
      control.update(whole.items[name], whole.holder !== null);
    }
    this.pages.update(whole);
    this.#drawHeading();
    if (this.focused) this.#drawInspector(this.focused);
  }

  async #refresh() {
    if (screen !== this || place.view !== "document") return;
    const whole = await get(`documents/${this.whole.id}`);
    if (screen === this && place.view === "document") this.#update(whole);
  }

  #drawHeading() {
    const { form, status, own, reasons, error, holder, pages, items } = this.whole;
    const isMine = holder === null && status !== "empty";
    const isUntouched = Object.values(items).every((value) => !value.history.length);
    const canRedo = form && pages.length === 1 && pages[0].was_error && isUntouched;
    const judge = (/** @type {string | null} */ verdict) => () => this.#judge(verdict);
    const last = own?.history.at(-1);
    fill(
      this.heading,
      element(
        "p.line",
        statusBadge(status),
        element("b.grow", form && inOrder(form)),
        Object.values(items)
          .map(({ field }) => demoBadge(field))
          .find(Boolean),
        isMine && canRedo && button("button", () => this.#askForForm(), t("giveForm")),
        isMine &&
          form &&
          own?.review === "waiting" &&
          button("button.main", judge("checked"), t("lookedAt")),
        isMine && own && status !== "aside" && button("button", judge("aside"), t("setAside")),
        isMine && status === "aside" && button("button", judge(null), t("bringBack")),
      ),
      holder !== null &&
        element("p.fails", holder ? t("heldBy", { user: holder }) : t("heldByTab")),
      error && [
        element("p.fails", t(pages[0]?.has_picture ? "notAligned" : "notOpened")),
        element("p.english", error),
      ],
      reasons.map((reason) => element("p.fails", reason)),
      last && element("small", t(DEEDS[last.text ?? ""]), " · ", whoAndWhen(last)),
    );
  }

  #askForForm() {
    this.heading.querySelector(".chooser")?.remove();
    this.heading.append(formChooser(this.whole, this.pages, this.#mend));
  }

  /** @param {Control} control */
  #focus(control) {
    this.focused = control;
    remember({ item: control.value.id });
    this.pages.reveal(control.value.field.name);
    this.#drawInspector(control);
  }

  /** @param {Control} control */
  #drawInspector(control) {
    const { field, history, read_as, text } = control.value;
    const keys = control.box?.keypad();
    const buttons = [
      button("button.main", () => this.#accept(control, false), t("store")),
      button("button", () => this.#store(control, ""), t("blank")),
      button("button", () => this.#store(control, null), t("unreadable")),
    ].map((made) => Object.assign(made, { tabIndex: -1 }));
    const answers = history.map((answer) => {
      const kind = answer.kind === "document" ? "correction" : answer.kind;
      return element(
        "small",
        t(kind),
        ": ",
        answerText(answer.text, field),
        " · ",
        whoAndWhen(answer),
      );
    });
    const isMine = this.whole.holder === null;
    fill(
      this.inspector,
      element(
        "p.line",
        element("b.grow", inOrder(field.name)),
        isMine && [...buttons, keys && keypadSwitch(keys)],
      ),
      this.verdict,
      element(
        "p.history",
        read_as && read_as !== text && element("small", t("readAs"), answerText(read_as, field)),
        answers,
      ),
      isMine && keys,
    );
    this.#check(control);
  }

  /** @param {Control} control */
  async #check(control) {
    const { box, value } = control;
    const reasons = control.isChanged ? [] : value.reasons;
    if (!control.isChanged || !box)
      fill(
        this.verdict,
        reasons.map((own) => element("span.fails", own)),
      );
    const found = await box?.preview();
    if (!box || !found || this.focused !== control) return;
    showVerdict(this.verdict, box, found, () => this.#store(control, control.text, true));
    const others = reasons.filter((own) => ![...found.objections, ...found.warnings].includes(own));
    this.verdict.prepend(...others.map((own) => element("span.fails", own)));
  }

  /**
   * @param {Control} control
   * @param {string | null} text
   * @param {boolean} despiteCheck
   */
  async #send(control, text, despiteCheck) {
    const { id, text: seen } = control.value;
    await post(`items/${id}/correction`, { text, seen, despite_check: despiteCheck });
    if (control.text === text || text === null || text === "") keepDraft(id, null);
    return [t("stored"), answerText(text, control.value.field)];
  }

  /**
   * @param {Control} control
   * @param {string | null} text
   * @param {boolean} [despiteCheck]
   */
  #store(control, text, despiteCheck = false) {
    const all = [...this.controls.values()];
    const after = [...all.slice(all.indexOf(control) + 1), ...all];
    const isNeedless =
      text === control.value.text && !control.waits && control.value.status !== "unsure";
    const next = async () => {
      await this.#refresh();
      if (!control.isChanged) (after.find(({ waits }) => waits) ?? after[0]).node.focus();
    };
    return decide(
      async () => (isNeedless ? "" : this.#send(control, text, despiteCheck)),
      (said) => said,
      next,
    );
  }

  /**
   * @param {Control} control
   * @param {boolean} despiteCheck
   */
  #accept(control, despiteCheck) {
    if (control.waits && isUntyped(control.value, control.text)) return;
    this.#store(control, control.text, despiteCheck);
  }

  /**
   * What breaks a rule stays marked, and is not stored.
   * @param {Control} control
   */
  async #storeOnLeaving(control) {
    if (screen !== this || this.whole.holder !== null) return;
    await this.#send(control, control.text, false).then(say, complain);
    await this.#refresh().catch(complain);
  }

  /** @param {string | null} verdict */
  #judge(verdict) {
    const send = () => post(`documents/${this.whole.id}`, { verdict });
    return decide(
      send,
      () => t("done"),
      () => (verdict && place.resume ? commands.open(onward()) : open()),
    );
  }

  /**
   * A document whose last page has left is gone, so the page is followed.
   * @type {import("./pages.js").Mending}
   */
  #mend = (send, done) => {
    /** @param {any} reply */
    const confirm = (reply) => {
      if (reply.target && this.whole.pages.length === 1) remember({ id: reply.target });
      return done;
    };
    return decide(send, confirm, open);
  };
}
