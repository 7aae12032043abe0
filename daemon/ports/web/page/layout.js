// Getting about the page: the links to each pane, and the trace's height.
import { byId } from "./dom.js";

const LEAST_PIXELS = 90;
const KEY_PIXELS = 40;

const main = document.querySelector("main");

/** @param {number} pixels */
function setTraceHeight(pixels) {
  const kept = Math.max(LEAST_PIXELS, Math.min(pixels, main.clientHeight - 3 * LEAST_PIXELS));

  main.style.setProperty("--trace", `min(${kept - byId("faults").offsetHeight}px, 65%)`);
  byId("splitter").setAttribute("aria-valuenow", Math.round((100 * kept) / main.clientHeight));
}

new ResizeObserver(([{ target }]) => {
  requestAnimationFrame(() => main.style.setProperty("--timeline", `${target.clientHeight}px`));
}).observe(byId("timeline-box"));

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
    const inside = byId(button.value).querySelectorAll("input:not([type=radio]), :checked, select, #finding-list");

    [...inside].find((control) => control.offsetParent && !control.disabled).focus();
  };
}
byId("panes").onkeydown = ({ key, target }) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  const shown = [...byId("panes").children].filter((button) => button.offsetParent);

  if (step) shown.at((shown.indexOf(target) + step) % shown.length).focus();
};
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.defaultPrevented && !byId("code").open) byId("panes").firstElementChild.focus();
});
