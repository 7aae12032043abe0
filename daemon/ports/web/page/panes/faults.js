// The board's faults: their list, and a mark on each chip that has one.
import { command } from "../api.js";
import { chosenChip, markFaults } from "./board.js";
import { byId, make, setText } from "../dom.js";

/** @param {any} fault */
function makeRow({ id }) {
  const onclick = () => {
    byId("fault-words").focus();
    command("clear-fault", { id }, byId("fault-notice"));
  };
  const clear = make("button", { onclick }, "Clear");

  clear.setAttribute("aria-label", `Clear fault ${id}`);
  return make("li", { id: `fault-${id}` }, make("span", { className: "figure" }), make("span"), clear);
}

/** Rows stay in place, so that a fault that keeps firing can still be clicked. @param {any[]} faults */
export function showFaults(faults) {
  const list = byId("fault-rows");

  for (const row of [...list.children]) if (!faults.some(({ id }) => row.id === `fault-${id}`)) row.remove();
  for (const fault of faults) {
    const [words, state] = (byId(`fault-${fault.id}`) || list.appendChild(makeRow(fault))).children;

    setText(words, fault.words);
    setText(state, `${fault.state}, fired ${fault.fired}`);
    state.className = fault.state === "holding the bus" ? "wrong" : fault.state === "armed" ? "waiting" : "quiet";
  }
  setText(byId("faults-title"), faults.length ? `Faults: ${faults.length}` : "Faults");
  markFaults(faults);
}

export function suggestFault() {
  byId("fault-words").placeholder = `nack-address ${chosenChip()} once`;
}

byId("add-fault").onsubmit = async (event) => {
  const box = byId("fault-words");

  event.preventDefault();
  if (await command("fault", { words: box.value || box.placeholder }, byId("fault-notice"))) box.value = "";
};
