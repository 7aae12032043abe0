// The trace, and the findings that lead into it.
import { ask, command, explain } from "../api.js";
import { byId, hex, make, matches, notify, setText, withMeaning } from "../dom.js";

const MAX_KEPT = 5000;
const SHOWN_WHILE_FOLLOWING = 200;
const MAX_BYTES = 32;
const SAVE_MS = 60000;
const COLUMN_STYLES = ["figure quiet", "figure quiet", "", "figure", ""];

/** @type {{record: any, cells: string[], row?: HTMLElement}[]} */
let entries = [];

/** @type {Map<number, string>} the findings that each transfer raised first */
let raised = new Map();

export const shownEntries = () => entries.filter(({ cells }) => matches(cells.join(" "), byId("trace-filter").value));

/** @param {any} record */
export const raisedFinding = (record) => raised.get(record.transfer) || "";

const tellOfEntries = () => byId("trace").dispatchEvent(new Event("entries"));

/** @param {number[]} bytes */
const listBytes = (bytes) => bytes.slice(0, MAX_BYTES).map((byte) => " " + hex(byte)).join("") +
  (bytes.length > MAX_BYTES ? " …" : "");

/** @param {any} field */
const describeField = (field) => `${field.field} ${"from" in field ? field.from + " →" : "="} ` +
  withMeaning(field.value, field.meaning) + (field.waits ? " at the latch" : field.at_stop ? " at the STOP" : "");

/** @param {any} message */
const describeMessage = ({ read, bytes, address, nack }) =>
  `${read ? "r" : "w"}${bytes.length}@${hex(address)}${read && bytes.length ? " →" : ""}` +
  listBytes(bytes) + (nack ? " NACK" : "");

/** The chip, what was on the wire, and what it meant. @param {any} record @returns {string[]} */
function describe(record) {
  const { chip = "", messages } = record;

  switch (record.type) {
    case "transfer":
      return [[...new Set([...messages.map((message) => message.chip || "nobody"), chip])].join(" ").trim(),
        [...messages.map(describeMessage), record.error || ""].join(" "),
        [...(record.by ? [`by the ${record.by}`] : []),
          ...messages.flatMap((message) => message.fields || []).map(describeField),
          ...messages.filter((message) => message.closed).map(({ closed }) => `behind ${closed}, which is closed`),
          ...(record.faults || []).map((fault) => `fault: ${fault}`)].join(", ")];
    case "latch":
      return [chip, "latch", describeField(record)];
    case "caption":
      return [chip, "caption" + listBytes(record.bytes), `sent in the ${record.in} field`];
    case "pin":
      return [chip, "pin", `${record.pin} ${record.value}`];
    case "set":
      return [chip, `set ${record.name} ${hex(record.value)}`, (record.fields || []).map(describeField).join(", ")];
    case "line":
      return [record.name, `GPIO ${record.line}`,
        (record.by ? ["falls", "rises"] : ["is low", "is high"])[record.level]];
    case "missed":
      return ["", "missed", `${record.transfers} transfers came too fast to show`];
    default:
      return [chip, record.type, ""];
  }
}

/** @param {any} record */
const makeEntry = (record) => ({
  record,
  cells: [(record.time_ns / 1e9).toFixed(6), record.transfer ? `#${record.transfer}` : "", ...describe(record)],
});

/** @param {typeof entries[0]} entry */
function markRow({ record, row }) {
  if (raisedFinding(record)) row.lastElementChild.setAttribute("data-findings", raisedFinding(record));
  else row.lastElementChild.removeAttribute("data-findings");
}

/** @param {typeof entries[0]} entry */
function rowOf(entry) {
  const { record } = entry;
  const failed = record.error || (record.messages || []).some((message) => message.nack);
  const className = failed ? "wrong" : record.by === "viewer" ? "viewer" : record.type === "transfer" ? "" : "waiting";

  entry.row = entry.row || make("tr", { className, tabIndex: -1 },
    ...entry.cells.map((text, column) => make("td", { className: COLUMN_STYLES[column] }, text)));
  markRow(entry);
  return entry.row;
}

let drawing = false;
let followedTop = 0;

/** While it follows, only the last rows are there, since each frame lays them all out. */
function draw() {
  const filter = byId("trace-filter").value;
  const following = byId("follow").checked;
  const scroll = byId("trace-scroll");
  const rows = [];

  for (let index = entries.length - 1; index >= 0 && !(following && rows.length === SHOWN_WHILE_FOLLOWING); index--) {
    if (matches(entries[index].cells.join(" "), filter)) rows.push(rowOf(entries[index]));
  }
  byId("trace-rows").replaceChildren(...rows.reverse());
  if (following) scroll.scrollTop = scroll.scrollHeight;
  followedTop = scroll.scrollTop;
}

/** The rest of the rows come in above, and those in view stay where they are. */
function stopFollowing() {
  const anchor = byId("trace-rows").lastChild;
  const top = anchor && anchor.getBoundingClientRect().top;

  byId("follow").checked = false;
  draw();
  if (anchor && anchor.isConnected) byId("trace-scroll").scrollTop += anchor.getBoundingClientRect().top - top;
}

function hasScrolledUp() {
  const { scrollTop, scrollHeight, clientHeight } = byId("trace-scroll");

  return scrollTop < followedTop && scrollTop + clientHeight < scrollHeight - 2;
}

/** @param {any[]} records */
export function addToTrace(records) {
  entries = entries.concat(records.map(makeEntry)).slice(-MAX_KEPT);
  tellOfEntries();
  if (drawing || !byId("follow").checked) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    if (byId("follow").checked) (hasScrolledUp() ? stopFollowing : draw)();
  });
}

export function clearTrace() {
  entries = [];
  byId("follow").checked = true;
  draw();
  tellOfEntries();
}

/** All that the page holds, as a JSON trace that `vi2c replay` can play. */
function saveTrace() {
  const href = URL.createObjectURL(new Blob(entries.map(({ record }) => JSON.stringify(record) + "\n")));

  make("a", { href, download: "vi2c-trace.jsonl" }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
}

/** @param {typeof entries[0]} entry which the filter lets through */
export function goToEntry(entry) {
  const scroll = byId("trace-scroll");

  byId("follow").checked = false;
  draw();
  for (const { row } of entries) if (row) row.classList.toggle("marked", row === entry.row);
  scroll.scrollTop = entry.row.offsetTop - Math.max(0, scroll.clientHeight - entry.row.offsetHeight) / 2;
}

/** One that has left the page may still be in the daemon. @param {number} number */
async function goToTransfer(number) {
  let index = entries.map((entry) => entry.record.transfer).lastIndexOf(number);

  if (index < 0) {
    const [record] = await (await ask("transfer", { number })).json();
    if (!record) throw new Error(number ? `Transfer ${number} is no longer kept.` : "That came before any transfer.");
    index = entries.findIndex((entry) => entry.record.transfer > number);
    entries.splice(index = Math.max(index, 0), 0, makeEntry(record));
  }
  byId("trace-filter").value = "";
  goToEntry(entries[index]);
  entries[index].row.focus();
  notify("");
}

/** @param {any[]} findings */
export function showFindings(findings) {
  raised = new Map();
  for (const { transfer, id } of findings) raised.set(transfer, `${raised.get(transfer) || "⚠"} ${id}`);
  entries.filter(({ row }) => row).forEach(markRow);
  tellOfEntries();

  const list = byId("finding-rows");

  setText(byId("findings-title"), findings.length ? `Findings: ${findings.length}` : "Findings");
  while (list.children.length > findings.length) list.lastChild.remove();
  while (list.children.length < findings.length) {
    const parts = ["figure wrong", "quiet"].map((className) => make("span", { className }));
    list.append(make("li", {}, make("button", {}, ...parts, make("br"), make("span"))));
  }
  findings.forEach((finding, index) => {
    const button = list.children[index].firstChild;
    const [id, where, , message] = button.children;

    setText(id, finding.id);
    setText(where, ` ${finding.kind} on ${finding.chip || "the bus"}` +
      `${finding.count > 1 ? `, ${finding.count} times` : ""} · transfer #${finding.transfer}`);
    setText(message, finding.message);
    button.onclick = () => goToTransfer(finding.transfer).catch((error) => notify(explain(error)));
  });
}

/** What the viewer's own writes break. None of it is held against the driver. @param {any[]} conditions */
export function showEdits(conditions) {
  byId("edit-rows").replaceChildren(...conditions.map(({ id, chip, message }) => make("li", {},
    make("span", { className: "figure viewer" }, id),
    make("span", { className: "quiet" }, ` on ${chip}, by your edits`), make("br"), message)));
}

byId("trace-filter").oninput = () => {
  draw();
  tellOfEntries();
};
new ResizeObserver(() => byId("follow").checked && draw()).observe(byId("trace-scroll"));
byId("clear-trace").onclick = clearTrace;
byId("save-trace").onclick = saveTrace;
byId("follow").onchange = ({ target }) => (target.checked ? draw : stopFollowing)();
byId("trace-scroll").onscroll = () => byId("follow").checked && hasScrolledUp() && stopFollowing();
byId("clear-findings").onclick = () => command("clear-findings");
