// A box or list that shows one of the board's values, and can send another in its place.
import { notify } from "./dom.js";

/** @type {WeakMap<Element, string>} what each would show, if it were not being edited */
const settings = new WeakMap();

/** @param {any} control @param {string} setting */
export function showSetting(control, setting) {
  settings.set(control, setting);
  if (!control.dataset.edited && control.value !== setting) control.value = setting;
}

/**
 * Enter sends what a control holds, changed or not, and so does a choice with the mouse. Escape, or
 * leaving it, brings back the board's value.
 * @param {any} control @param {(value: string) => Promise<any>} deliver gives nothing if it fails
 */
export function sendOnEnter(control, deliver) {
  let byKeys = false;

  function cancel() {
    delete control.dataset.edited;
    control.value = settings.get(control);
  }
  async function send() {
    const { value } = control;

    control.dataset.edited = "yes";
    if (await deliver(value) && control.value === value) delete control.dataset.edited;
    if (control.dataset.edited && control !== document.activeElement) cancel();
  }

  control.oninput = () => (control.dataset.edited = "yes");
  control.onblur = cancel;
  control.onkeydown = (event) => {
    // A closed list changes while its key is being handled. An open one keeps its keys to itself.
    byKeys = true;
    setTimeout(() => (byKeys = false));
    if (event.key === "Enter") {
      event.preventDefault();
      send();
    } else if (event.key === "Escape" && control.dataset.edited) {
      event.preventDefault();
      notify("");
      cancel();
    }
  };
  if (control.tagName === "SELECT") control.onchange = () => byKeys || send();
  return control;
}

/**
 * A slider sends as it moves, one value at a time, and always the last.
 * @param {any} slider @param {(value: string) => Promise<any>} deliver
 */
export function sendOnMove(slider, deliver) {
  slider.oninput = async () => {
    if (slider.dataset.edited) return;
    slider.dataset.edited = "yes";
    for (let sent = ""; sent !== slider.value;) await deliver(sent = slider.value);
    delete slider.dataset.edited;
  };
  return slider;
}
