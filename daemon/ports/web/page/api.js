// The daemon's routes.
import { notify } from "./dom.js";

const SILENCE_MS = 4000;
const RETRY_MS = 500;
const MAX_UPLOAD_MIB = 32;
const BROWSER_CONNECTIONS = 6;
const AWAY = "the daemon is away, and what is shown may be out of date; waiting for it";
const ENDED = "the daemon has ended, and this is its last state; waiting for another";
const token = new URLSearchParams(location.search).get("token") || "";

/** @param {string} route @param {Record<string, any>} query */
const address = (route, query = {}) => `api/${route}?${new URLSearchParams({ ...query, token })}`;

/** A browser's own words for a failed request say little. @param {Error} error */
export const explain = (error) => (error instanceof TypeError ? "The daemon did not answer." : error.message);

/** @param {string} route @param {Record<string, any>} [query] @param {RequestInit} [options] */
export async function ask(route, query, options) {
  const response = await fetch(address(route, query), options);
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/**
 * Shows why, if it fails, and any warning: in `place` if there is one, or else at the top.
 * @param {string} route @param {object} body @param {Element} [place]
 * @returns {Promise<any>} the reply, or null if it failed
 */
export async function command(route, body = {}, place = undefined) {
  try {
    const reply = await (await ask(route, {}, { method: "POST", body: JSON.stringify(body) })).json();
    notify((reply.warnings || []).join("\n"), place);
    return reply;
  } catch (error) {
    notify(explain(error), place);
    return null;
  }
}

/** An EventSource does not say why it failed, so this asks again. Gives nothing if no daemon answers. */
async function explainLoss() {
  const patience = new AbortController();

  setTimeout(() => patience.abort(), SILENCE_MS);
  try {
    await ask("findings", {}, { signal: patience.signal });
    return "reconnecting; a daemon serves only so many pages at once";
  } catch (error) {
    return error.name === "Error" ? error.message : "";
  }
}

/**
 * Calls a handler for each event that is pushed, and goes on trying whenever the daemon is away.
 * @param {Record<string, (data: any) => void>} handlers
 * @param {() => void} opened
 * @param {(why: string) => void} lost
 * @param {string} absence what to say while no daemon answers
 */
export function listen(handlers, opened, lost, absence = AWAY) {
  const source = new EventSource(address("events"));
  let watchdog = 0;
  let wasOpen = false;

  async function fail() {
    clearTimeout(watchdog);
    source.close();
    if (wasOpen) lost(absence);
    if (!wasOpen) lost(await explainLoss() || absence);
    setTimeout(() => listen(handlers, opened, lost, absence), RETRY_MS);
  }
  function heard() {
    clearTimeout(watchdog);
    watchdog = setTimeout(fail, SILENCE_MS);
  }

  heard();
  source.onerror = fail;
  source.onopen = () => {
    wasOpen = true;
    absence = AWAY;
    opened();
  };
  source.addEventListener("end", () => {
    absence = ENDED;
    fail();
  });
  for (const [name, handle] of Object.entries(handlers)) {
    source.addEventListener(name, (event) => {
      heard();
      handle(JSON.parse(event.data));
    });
  }
}

/**
 * The daemon takes a large body only on a connection that has already shown the token, and closes any
 * other. The browser picks the connection, so this may need a try for each that it has open.
 * @param {string} chip @param {Blob} body
 */
export async function upload(chip, body) {
  if (body.size > MAX_UPLOAD_MIB << 20) throw new Error(`it is over ${MAX_UPLOAD_MIB} MiB; give it to vi2c source`);
  for (let tries = 1; ; tries++) {
    await (await ask("findings", {})).text();

    const response = await fetch(address("upload", { chip }), { method: "POST", body }).catch(() => null);
    if (response && response.status !== 413) {
      const { error, fault } = await response.json();

      if (error || fault) throw new Error(error || fault);
      return;
    }
    if (tries > BROWSER_CONNECTIONS) throw new Error("the daemon did not take it");
  }
}
