// Making and changing elements. Text goes in as text, never as markup.

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {string} tag @param {object} properties @param {(Node|string)[]} children @returns {any} */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {Element} element @param {string} text @returns {boolean} whether that changed it */
export function setText(element, text) {
  if (element.textContent === text) return false;
  element.textContent = text;
  return true;
}

/** @param {Element} element */
export function flash(element) {
  element.animate([{ backgroundColor: "#2c6e49" }, {}], { duration: 1200, easing: "ease-out" });
}

/** Whether the text has every word of the filter. @param {string} text @param {string} filter */
export function matches(text, filter) {
  return filter.toLowerCase().split(/\s+/).every((word) => text.toLowerCase().includes(word));
}

/** @param {number} number */
export const hex = (number, digits = 2) => "0x" + number.toString(16).padStart(digits, "0");

/** @param {number} value @param {string} [meaning] */
export const withMeaning = (value, meaning) => (meaning ? `${value} (${meaning})` : `${value}`);

/** One message shows at a time. @param {string} text what went wrong, or nothing @param {Element} [place] */
export function notify(text, place = byId("notice")) {
  for (const notice of document.querySelectorAll(".notice")) setText(notice, notice === place ? text : "");
  if (text) place.scrollIntoView({ block: "nearest" });
}
