// Making elements. A string only ever becomes a text node.

/** @typedef {Node | string} Content */

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byIdAs(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} id */
export function byId(id) {
  return byIdAs(id, HTMLElement);
}

/**
 * @param {string} tag
 * @param {Content[]} children
 * @param {Record<string, string>} attributes
 */
export function make(tag, children, attributes = {}) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * Leaves the element alone if it holds this already, which keeps the focus and the selection.
 * @param {HTMLElement} element
 * @param {Content[]} children
 */
export function fill(element, children) {
  const draft = /** @type {HTMLElement} */ (element.cloneNode());
  draft.append(...children.filter((child) => child !== ""));
  if (!draft.isEqualNode(element)) element.replaceChildren(...draft.childNodes);
}

/** @param {string[]} sentences */
export function items(sentences) {
  return sentences.map((sentence) => make("li", [sentence]));
}

/**
 * The contents of a description list. A term with nothing to say is left out.
 * @param {Iterable<string[]>} pairs
 */
export function terms(pairs) {
  return [...pairs]
    .filter(([, text]) => text !== "")
    .flatMap(([term, text]) => [make("dt", [term]), make("dd", [text])]);
}

/**
 * @template Item
 * @param {Item[]} rows
 * @param {{heading: string, cell: (row: Item) => Content, isNumber?: boolean}[]} columns
 */
export function table(rows, columns) {
  /** @param {{isNumber?: boolean}} column */
  const style = (column) => ({ class: column.isNumber ? "number" : "text" });
  const headings = columns.map((column) => make("th", [column.heading], style(column)));
  const lines = rows.map((row) =>
    make("tr", columns.map((column) => make("td", [column.cell(row)], style(column)))));
  return make("table", [make("thead", [make("tr", headings)]), make("tbody", lines)]);
}

/**
 * For a table's cell.
 * @param {string} text
 */
export function warning(text) {
  return make("span", [text], { class: "bad" });
}

/**
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", [], { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
