// Talking to the server.

import { part, say } from "./dom.js";
import { common, language } from "./language.js";
import { settings } from "./settings.js";

/** @typedef {Record<string, unknown>} Query */

const MILLISECONDS_UNTIL_SLOW = 1500;
const MILLISECONDS_BETWEEN_TRIES = 500;
// Leases and undo are this tab's own, also after a reload. `randomUUID` would need HTTPS.
const tab = (sessionStorage.tab ??= crypto.getRandomValues(new Uint32Array(4)).join("-"));

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} [status]
   */
  constructor(message, status) {
    super(message);
    this.isOvertaken = status === 409;
  }
}

/** @param {unknown} error */
export function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  say(error.message, true);
}

/**
 * @param {string} path
 * @param {Query} [query]
 */
function address(path, query = {}) {
  const given = Object.entries({ ...query, tab, lang: language, token: settings.token })
    .flatMap(([key, value]) => [value].flat().map((own) => [key, own]))
    .filter(([, value]) => value != null)
    .map((pair) => pair.map(String));
  return `${path}?${new URLSearchParams(given)}`;
}

/**
 * @param {string} url
 * @param {RequestInit} options
 * @returns {Promise<any>}
 */
async function request(url, options) {
  const slow = setTimeout(say, MILLISECONDS_UNTIL_SLOW, common("slow"));
  const headers = { ...options.headers, "x-secret": settings.secret ?? "" };
  const response = await fetch(url, { ...options, headers }).catch(() => null);
  clearTimeout(slow);
  if (part("#message").textContent === common("slow")) say("");
  if (!response) throw new Refusal(common("gone"));
  const body = await response.json().catch(() => ({}));
  if (response.ok) return body;
  if (response.status === 401) location.reload();
  if (body.key === "busy") {
    say(`${body.detail} ${common("retrying")}`, true);
    await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_BETWEEN_TRIES));
    return request(url, options).finally(() => say(""));
  }
  // Only a refusal with a key comes in the page's language.
  const cause = body.detail ?? `${response.status}`;
  const other = response.status < 500 ? `\u2066${cause}\u2069` : common("failed", { cause });
  throw new Refusal(body.key ? body.detail : other, response.status);
}

/** @type {Promise<unknown>} */
let lastPost = Promise.resolve();

/**
 * It sees every decision that was made before it.
 * @param {string} path
 * @param {Query} [query]
 */
export function get(path, query) {
  return lastPost.then(() => request(address(`api/${path}`, query), {}));
}

/**
 * Decisions are sent in the order in which they were made. A Blob goes as it is.
 * @param {string} path
 * @param {object} [body]
 */
export function post(path, body = {}) {
  const isFile = body instanceof Blob;
  const options = {
    method: "POST",
    headers: { "content-type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
  };
  const sent = lastPost.then(() => request(address(`api/${path}`), options));
  lastPost = sent.catch(() => {});
  return sent;
}

/**
 * For a page that is closing.
 * @param {string} path
 */
export function postLast(path) {
  const headers = { "x-secret": settings.secret ?? "" };
  fetch(address(`api/${path}`), { method: "POST", headers, keepalive: true }).catch(() => {});
}

// The browser may keep no handwriting on its disk, so pictures fetched ahead are held here.
/** @type {Map<string, Promise<HTMLImageElement>>} */
const held = new Map();

/** @param {string[]} paths */
export function fetchAhead(paths) {
  const wanted = paths.map((path) => picture(path));
  held.clear();
  paths.forEach((path, at) => held.set(path, wanted[at]));
}

/**
 * It resolves once the picture can be shown.
 * @param {string} path
 * @returns {Promise<HTMLImageElement>}
 */
export function picture(path) {
  const known = held.get(path);
  if (known) return known;
  const image = Object.assign(new Image(), { alt: common("handwriting"), draggable: false });
  const loaded = new Promise((resolve, reject) => {
    image.onload = () => resolve(image);
    image.onerror = () => reject(new Refusal(common("noPicture")));
  });
  loaded.catch(() => held.delete(path));
  image.src = address(`pictures/${path}`);
  return loaded;
}
