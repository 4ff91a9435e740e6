// The run's data, and elements made from it. Strings only ever become text nodes.

const byId = (id) => document.getElementById(id);
const { segments, overview } = JSON.parse(byId("data").textContent);
const { systems } = overview;

const counted = (number) => number.toLocaleString("en");
const percent = (share) => `${Math.round(100 * share)}%`;
const plural = (number, noun) => `${counted(number)} ${noun}${number === 1 ? "" : "s"}`;
const figure = (number) => String(Number(number.toPrecision(4))).replace(/^-/, "−");
const clock = (seconds) => [Math.floor(seconds / 3600), ...[seconds / 60, seconds].map(sixtieths)].join(":");
const sixtieths = (number) => String(Math.floor(number % 60)).padStart(2, "0");
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Make an element from "tag.class.class". Children that are null or false are left out. */
function make(selector, children = [], properties = {}) {
  const [tag, ...classes] = selector.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  if (classes.length) element.className = classes.join(" ");
  for (const child of [children].flat(2)) if (child || child === 0) element.append(child);
  return element;
}

function withLevel(element, level) {
  element.style.setProperty("--level", level);
  return element;
}

const bar = (level) => withLevel(make("span.bar"), level);

function names(numbers, most) {
  const shown = [...new Set(numbers)].map((number) => systems[number].name);
  const more = shown.length > most ? ` and ${counted(shown.length - most)} more` : "";
  return shown.slice(0, most).join(", ") + more;
}

/** Name the weightiest systems, and count the others. */
function shortNames(numbers, most) {
  if (!numbers.length) return "no system";
  const ranked = [...new Set(numbers)].sort((a, b) => systems[b].weight - systems[a].weight);
  return names(ranked.slice(0, most), most) + (ranked.length > most ? ` +${ranked.length - most}` : "");
}

/** Look a label up in the page's own key. */
const meaning = (term) =>
  [...document.querySelectorAll("[data-term]")].find((entry) => entry.dataset.term === term)?.textContent ?? "";

/** Go by most of the letters: dir="auto" would trust the first, which may be a Latin name's. */
function direction(text) {
  const count = (pattern) => text.match(pattern)?.length ?? 0;
  const rightToLeft = count(/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{1e800}-\u{1efff}]/gu);
  return 5 * rightToLeft > 2 * count(/\p{L}/gu) ? "rtl" : "ltr";
}

/** For each piece of a text, its strings and <mark>s. A match may span several pieces. */
function marked(pieces, pattern) {
  const text = pieces.join("");
  const hits = pattern ? [...text.matchAll(pattern)].map((m) => [m.index, m.index + m[0].length]) : [];
  let at = 0;
  let next = 0;
  return pieces.map((piece) => {
    const end = at + piece.length;
    const parts = [];
    at += piece.length - piece.trimStart().length;
    while (at < end) {
      while (hits[next]?.[1] <= at) next++;
      const [from, to] = hits[next] ?? [end, end];
      const stop = Math.min(from > at ? from : to, end);
      parts.push(from > at ? text.slice(at, stop) : make("mark", text.slice(at, stop)));
      at = stop;
    }
    return parts;
  });
}

const joined = (tokens) => tokens.map(([piece]) => piece).join("");
const spaceBefore = (piece) => piece.slice(0, piece.length - piece.trimStart().length);
