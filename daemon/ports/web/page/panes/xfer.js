// The box for a raw transfer.
import { command } from "../api.js";
import { byId, hex, notify, setText } from "../dom.js";

/** A leading 0 is octal to i2ctransfer, and seldom meant. @param {string} word */
function parseNumber(word) {
  if (!/^(0|[1-9]\d*|0x[\da-f]+|[\da-f]+h)$/i.test(word)) {
    throw new Error(`"${word}" is not a number such as 27 or 0x1b`);
  }
  return /h$/i.test(word) ? parseInt(word, 16) : Number(word);
}

/** From i2ctransfer's words to the API's messages. @param {string} text */
function parseTransfer(text) {
  const words = text.trim().split(/\s+/);
  const messages = [];
  let address = NaN;

  while (words.length) {
    const word = words.shift();
    const [, kind, length, at] = word.toLowerCase().match(/^([rw])(\d+)(?:@(.+))?$/) || [];

    if (!kind) throw new Error(`"${word}" is not a message such as w2@0x44 or r1`);
    if (at) address = parseNumber(at);
    if (Number.isNaN(address)) throw new Error(`"${word}" needs an address, as in ${word}@0x44`);

    const bytes = words.splice(0, kind === "w" ? Number(length) : 0).map(parseNumber);
    if (kind === "w" && bytes.length < Number(length)) throw new Error(`"${word}" needs ${length} bytes`);
    messages.push(kind === "w" ? { address, bytes } : { address, read: Number(length) });
  }
  return messages;
}

/** One that changes no setting. @param {number} address of the chosen chip @param {any} [chip] its report */
export function suggestTransfer(address, chip) {
  if (!chip) return;

  const { address: first = 0, value = 0, pending = value } = chip.registers[0] || {};
  const subaddress = [first >> 8, first & 0xff].slice(2 - chip.subaddress_bytes);
  const bytes = chip.write_only ? [...subaddress, pending] : subaddress;
  const write = [`w${bytes.length}@${hex(address)}`, ...bytes.map((byte) => hex(byte))].join(" ");

  byId("xfer-words").placeholder =
    `a transfer, as in ${chip.write_only ? write : bytes.length ? `${write} r1` : `r1@${hex(address)}`}`;
}

byId("xfer").onreset = () => setText(byId("xfer-answer"), "");
byId("xfer").onsubmit = async (event) => {
  event.preventDefault();
  setText(byId("xfer-answer"), "");
  try {
    const reply = await command("xfer", { messages: parseTransfer(byId("xfer-words").value) }, byId("xfer-notice"));

    if (reply) setText(byId("xfer-answer"), reply.read.map((byte) => hex(byte)).join(" ") || "ACK");
  } catch (error) {
    notify(error.message, byId("xfer-notice"));
  }
};
