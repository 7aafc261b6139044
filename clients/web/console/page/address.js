// The page's state. It is kept in the address, and shown in the controls that have its names.

import { fill, make } from "./dom.js";

const TABS = ["plan", "follow", "targets", "setup", "health"];

const values = new URLSearchParams(location.search);
const controls = new Map(
  [...document.querySelectorAll("input"), ...document.querySelectorAll("select")]
    .filter((control) => control.name !== "")
    .map((control) => [control.name, control]));
let timer = 0;

/**
 * What the address has, or else the control's default, or nothing.
 * @param {string} name
 */
export function read(name) {
  const control = controls.get(name);
  return values.get(name) || (control instanceof HTMLInputElement ? control.defaultValue : "");
}

/** @param {string[]} names */
export function readAll(names) {
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

export function currentTab() {
  return TABS.includes(read("tab")) ? read("tab") : TABS[0];
}

/** @param {Record<string, string>} changes an empty value removes its key */
export function write(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === "") values.delete(name);
    else values.set(name, value);
    show(name);
  }
  // Browsers ration changes to the address, and a drag would use them up.
  clearTimeout(timer);
  timer = setTimeout(() => {
    const query = String(values).replace(/%2C/g, ",").replace(/%3A/g, ":");
    history.replaceState(null, "", query === "" ? location.pathname : `?${query}`);
  }, 200);
}

/**
 * Gives a menu its choices. One that the address names is kept, for the daemon to refuse.
 * @param {string} name
 * @param {string[]} choices
 * @param {string} nothing what to call the empty choice
 */
export function offer(name, choices, nothing = "none") {
  const control = controls.get(name);
  if (!control) throw new Error(`the page has no control ${name}`);
  const all = [...new Set([...choices, read(name)])];
  fill(control, all.map((value) => make("option", [value || nothing], { value })));
  show(name);
}

/** @param {(name: string) => void} listener told once the user has changed a control */
export function bindControls(listener) {
  for (const [name, control] of controls) {
    show(name);
    control.addEventListener("change", () => {
      write({ [name]: control.value.trim() });
      listener(name);
    });
  }
}

/** @param {string} name */
function show(name) {
  const control = controls.get(name);
  if (control && control.value !== read(name)) control.value = read(name);
}
