// The chosen chip's settings as code, to copy.
import { ask, explain } from "../api.js";
import { byId, notify, setText } from "../dom.js";
import { chosenChip } from "./board.js";

async function refresh() {
  const { text } = await (await ask("export", { chip: chosenChip(), language: byId("language").value })).json();

  byId("code-text").value = text;
  setText(byId("code-title"), `Settings of ${chosenChip()}`);
  setText(byId("copy"), "Copy");
}

byId("show-code").onclick = () => refresh().then(() => byId("code").showModal(), (error) => notify(explain(error)));
byId("language").onchange = () => refresh().catch((error) => (byId("code-text").value = explain(error)));
byId("close-code").onclick = () => byId("code").close();

// The newer clipboard is not there for a page that came by plain HTTP from another machine.
byId("copy").onclick = () => {
  byId("code-text").select();
  setText(byId("copy"), document.execCommand("copy") ? "Copied" : "Press Ctrl-C");
};
