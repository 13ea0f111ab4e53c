// Persian or English: words, digits and dates.

const chosen = new URLSearchParams(location.search).get("lang") ?? localStorage.language;
export const language = chosen === "en" ? "en" : "fa";
const locale = language === "fa" ? "fa-IR-u-ca-persian-nu-arabext" : "en-GB";
const numbers = new Intl.NumberFormat(locale, { maximumFractionDigits: 0 });
const ids = new Intl.NumberFormat(locale, { useGrouping: false });
const shares = new Intl.NumberFormat(locale, { style: "percent", maximumFractionDigits: 1 });
const times = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" });

document.documentElement.lang = language;
document.documentElement.dir = language === "fa" ? "rtl" : "ltr";

export function switchLanguage() {
  localStorage.language = language === "fa" ? "en" : "fa";
  const address = new URL(location.href);
  address.searchParams.delete("lang");
  history.replaceState(null, "", address);
  location.reload();
}

/** @param {number} value */
export const count = (value) => numbers.format(value);

/** @param {number} value */
export const serial = (value) => ids.format(value);

// It is rounded down, so that nothing short of certain shows as 100%.
/** @param {number} share */
export const percent = (share) => shares.format(Math.floor(1000 * share) / 1000);

/** @param {string} iso */
export const time = (iso) => times.format(new Date(iso));

/**
 * From a table of [English, Persian] to a function that words its keys. In a sentence, `{name}`
 * stands for a detail.
 * @template {string} Key
 * @param {Record<Key, [string, string]>} table
 */
export function translator(table) {
  /**
   * @param {Key} key
   * @param {Record<string, string | number>} [details]
   */
  return (key, details = {}) =>
    table[key][language === "fa" ? 1 : 0].replace(/\{(\w+)\}/g, (_, name) => {
      const detail = details[name];
      return typeof detail === "number" ? count(detail) : `\u2066${detail}\u2069`;
    });
}

export const common = translator({
  brand: ["dastkhat", "دستخط"],
  otherLanguage: ["فارسی", "English"],
  gone: [
    "The server does not answer, so that was not stored. Start it again.",
    "سرور پاسخ نمی‌دهد و این کار ذخیره نشد. آن را دوباره اجرا کنید.",
  ],
  failed: ["The server failed: {cause}", "کار سرور ناتمام ماند: {cause}"],
  slow: ["Waiting for the server…", "در انتظار سرور…"],
  retrying: ["Trying again…", "دوباره تلاش می‌شود…"],
  noPicture: ["The picture did not load.", "تصویر بارگیری نشد."],
  handwriting: ["handwriting", "دست‌نوشته"],
  zoomIn: ["Zoom in", "بزرگ‌تر"],
  zoomOut: ["Zoom out", "کوچک‌تر"],
  wholePage: ["Whole page", "کل صفحه"],
  turn: ["Turn", "چرخاندن"],
  page: ["Page {number}", "صفحهٔ {number}"],
  ok: ["ok", "درست"],
  unsure: ["unsure", "مشکوک"],
  blank: ["blank", "خالی"],
  error: ["error", "خطا"],
  aside: ["set aside", "کنار گذاشته"],
  empty: ["no pages", "بی‌صفحه"],
});
