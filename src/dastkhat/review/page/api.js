// Talking to the server.

const token = new URLSearchParams(location.search).get("token");
// Undo takes back this tab's own decisions first, also after a reload.
const tab = (sessionStorage.tab ??= crypto.randomUUID());
const GONE = "The server does not answer, so that was not stored. Run `dastkhat review` again.";

export class Refusal extends Error {
  constructor(message, code) {
    super(message);
    this.isOvertaken = code === 409;
  }
}

function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return `${path}?${new URLSearchParams([...given, ["token", token]])}`;
}

async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Refusal(GONE);
  });
  const body = await response.json().catch(() => ({}));
  if (!response.ok) throw new Refusal(body.detail ?? "The server failed.", response.status);
  return body;
}

export function get(path, query) {
  return request(address(`api/${path}`, query));
}

let lastPost = Promise.resolve();

// Decisions are sent in the order in which they were made.
export function post(path, body = {}) {
  const options = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ ...body, tab }),
  };
  const sent = lastPost.then(() => request(address(`api/${path}`), options));
  lastPost = sent.catch(() => {});
  return sent;
}

export function allSent() {
  return lastPost;
}

// The browser may keep no handwriting on its disk, so pictures fetched ahead are held here.
const held = new Map();

export function fetchAhead(kind, ids) {
  const wanted = ids.map((id) => [`${kind}/${id}`, picture(kind, id)]);
  held.clear();
  for (const [path, image] of wanted) held.set(path, image);
}

// Resolves once it can be shown.
export function picture(kind, id) {
  if (held.has(`${kind}/${id}`)) return held.get(`${kind}/${id}`);
  const image = new Image();
  image.alt = "handwriting";
  const loaded = new Promise((resolve, reject) => {
    image.onload = () => resolve(image);
    image.onerror = () => reject(new Refusal("A picture did not load. Reload the page."));
  });
  loaded.catch(() => held.delete(`${kind}/${id}`));
  image.src = address(`pictures/${kind}/${id}`);
  return loaded;
}
