// The script of the Streamlit component. Streamlit sends it with every picture, so all that it
// does is fetch the player once, put back the pictures and long arrays that the server did not
// repeat, and join the player to the app's stream of edits.
import { baseAddress } from "../stream/base.js";

/**
 * @typedef {{ pieces: string[], digest: string, digests: string[], payload?: string }} Parcel
 * @typedef {{ panels?: Parcel[], arrays?: Record<string, string>, playerPath: string,
 *   plotlyPath: string, stamp?: Stamp }} Data
 * @typedef {{ data: Data, key: string, parentElement: HTMLElement & { vipStamp?: Stamp },
 *   setTriggerValue: (name: string, value: any) => void }} Mount
 * @typedef {{ mount: (component: object) => Promise<unknown>, palette: object }} Loaded
 */

/** @type {{ vipPlayer?: Promise<Loaded>, vipArrays?: Map<string, Record<string, string>[]> }} */
const page = /** @type {object} */ (window);
const MOVE_MS = 150; // between the moves of a drag, on a page that has no stream
const GENERATIONS = 3; // of pictures whose arrays are kept

/**
 * @param {string} path
 * @returns {Promise<Loaded>}
 */
async function fetchPlayer(path) {
  const base = baseAddress();
  // The path holds a digest of the contents, so a copy of any age is good.
  let response = await fetch(new URL(path, base), { cache: "force-cache" });
  if (!response.ok) response = await fetch(new URL(path, base), { cache: "reload" });
  if (!response.ok) throw new Error("The player did not load. Reload the page.");
  const { code, styles, palette } = await response.json();
  document.body.append(Object.assign(document.createElement("style"), { textContent: styles }));
  const module = await import(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));
  return { mount: module.default, palette };
}

/**
 * The panels with their whole payloads, or null if one that was left out is missing.
 * @param {string} key
 * @param {Parcel[]} panels
 * @param {Record<string, string>} fresh
 */
function wholePanels(key, panels, fresh) {
  page.vipArrays ??= new Map();
  const earlier = page.vipArrays.get(key) ?? [];
  const known = Object.assign({}, ...earlier, fresh);
  const wanted = panels.flatMap(({ pieces, digest, digests }) => (pieces.length ? digests : [digest, ...digests]));
  if (wanted.some((digest) => !(digest in known))) return null;
  const used = Object.fromEntries(wanted.map((digest) => [digest, known[digest]]));
  page.vipArrays.set(key, [...earlier, used].slice(-GENERATIONS));
  return panels.map(({ pieces, digests, ...rest }) => {
    used[rest.digest] ??= pieces.map((piece, i) => piece + (known[digests[i]] ?? "")).join("");
    return { ...rest, payload: used[rest.digest] };
  });
}

/**
 * Hands the player a picture, unless it has a later one.
 * @param {Mount} component
 */
async function deliver(component) {
  const { arrays = {}, stamp, ...data } = component.data;
  const { key, parentElement } = component;
  const panels = data.panels && wholePanels(key, data.panels, arrays);
  page.vipPlayer ??= fetchPlayer(data.playerPath).catch((error) => {
    page.vipPlayer = undefined;
    throw error;
  });
  const { mount, palette } = await page.vipPlayer;
  const shown = parentElement.vipStamp;
  const isOld = stamp && shown?.token === stamp.token && shown.tick > stamp.tick;
  // An answer that was overtaken on its way may have held the only copy.
  if (panels === null && !isOld) component.setTriggerValue("resend", { at: Date.now() });
  const isUsable = panels !== null && !isOld;
  if (isUsable) parentElement.vipStamp = stamp;
  let movedAt = 0;
  /** @type {Mount["setTriggerValue"]} */
  const report = (name, event) => {
    if (stamp?.key) return window.vipStream?.report(stamp.key, event);
    if (event.held && performance.now() - movedAt < MOVE_MS) return;
    movedAt = performance.now();
    component.setTriggerValue(name, event);
  };
  const whole = isUsable ? { ...data, panels, palette } : null;
  const cleanup = await mount({ ...component, data: whole, setTriggerValue: report });
  if (isUsable && stamp) window.vipStream?.notePicture(stamp);
  return cleanup;
}

/** @param {Mount} component */
export default async function load(component) {
  const { stamp, plotlyPath, playerPath } = component.data;
  const delivered = deliver(component);
  if (stamp?.key) {
    await (window.vipReady ??= Promise.withResolvers()).promise;
    window.vipStream?.players.set(stamp.key, (fresh) =>
      deliver({ ...component, data: { ...fresh, plotlyPath, playerPath } }),
    );
  }
  return delivered;
}
