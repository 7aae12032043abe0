// Getting about the page: the links to each pane, and the trace's height.
import { byId } from "./dom.js";

const LEAST_PIXELS = 90;
const KEY_PIXELS = 40;

const main = document.querySelector("main");

/** @param {number} pixels */
export function setTraceHeight(pixels) {
  const kept = Math.max(LEAST_PIXELS, Math.min(pixels, main.clientHeight - 2.5 * LEAST_PIXELS));

  main.style.setProperty("--trace", `min(${kept - byId("faults").offsetHeight}px, 65%)`);
  byId("splitter").setAttribute("aria-valuenow", Math.round((100 * kept) / main.clientHeight));
}

byId("splitter").onpointerdown = (event) => {
  event.preventDefault();
  event.target.setPointerCapture(event.pointerId);
};
byId("splitter").onpointermove = ({ target, pointerId, clientY }) => {
  if (target.hasPointerCapture(pointerId)) setTraceHeight(main.getBoundingClientRect().bottom - clientY);
};
byId("splitter").onkeydown = (event) => {
  const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];

  if (!sign) return;
  event.preventDefault();
  setTraceHeight(byId("trace").offsetHeight + sign * KEY_PIXELS);
};

for (const button of byId("panes").children) {
  button.onclick = () => {
    const inside = byId(button.value).querySelectorAll("input:not([type=radio]), :checked, select, button");

    [...inside].find((control) => control.offsetParent && !control.disabled).focus();
  };
}
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.defaultPrevented && !byId("code").open) byId("panes").firstElementChild.focus();
});
