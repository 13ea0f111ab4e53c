// Building elements. Text only ever becomes a text node, so no file's name can be markup.

// element("p.note", "text", child): a tag with classes. Children that are not there are skipped.
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

// A click leaves the keyboard's focus where it was.
export function button(name, onClick, ...children) {
  const made = element(name, ...children);
  made.addEventListener("mousedown", (event) => event.preventDefault());
  made.addEventListener("click", onClick);
  return made;
}

export function direction(field) {
  if (field.type === "choice") return "auto";
  return field.texts.every((text) => /^\p{Nd}+$/u.test(text)) ? "ltr" : "rtl";
}

export function script(text, field) {
  const made = element("bdi.script", text);
  made.lang = "fa";
  made.dir = direction(field);
  return made;
}

export function percent(share) {
  return `${Math.floor(100 * share)}%`;
}

export function notice(title, ...lines) {
  return element("section.notice", element("h2", title), lines.map((line) => element("p", line)));
}

export function demoBadge(field) {
  return /-demo-\w+$/.test(field.model) && element("span.badge", "demo model");
}

// An item's picture, with a frame round each of the `marks`: {box, kind, caption}.
export function paper(image, [width, height], marks, tallest) {
  const frames = marks.map(({ box: [left, top, wide, high], kind, caption }) => {
    const frame = element(`span.mark.${kind}`, caption && element("kbd", caption));
    frame.style.left = `${(100 * left) / width}%`;
    frame.style.top = `${(100 * top) / height}%`;
    frame.style.width = `${(100 * wide) / width}%`;
    frame.style.height = `${(100 * high) / height}%`;
    return frame;
  });
  const made = element("div.paper", image, frames);
  made.style.width = `min(100%, calc(${tallest} * ${width / height}))`;
  return made;
}
