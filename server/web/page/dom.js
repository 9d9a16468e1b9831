// Building blocks. Strings only ever become text nodes or attribute values, never markup.
import {address} from "./address.js";
import {morph} from "./morph.js";

function fill(element, attributes, children) {
  element.handlers = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = element.handlers[name] = value;
    else if (![undefined, null, false].includes(value)) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

/** The items of nested lists, without those that a condition left empty. */
export const present = (...items) =>
  items.flat(Infinity).filter(item => ![undefined, null, false, ""].includes(item));

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Gives an element this content, and leaves alone whatever of it is there already. */
export const show = (element, ...content) => morph(element, html("div", {}, content));

export const link = (view, query, ...children) => html("a", {href: address(view, query)}, children);

const controls = {at: "Predict at", by: "Colour", component: "Stress or strain", errors: "Errors", field: "Material",
  geometry: "Geometry factor", law: "Law", layer: "Layer", limit: "At most", model: "Model", panels: "Panels",
  parameter: "Parameter", run: "Runs", window: "Window", x: "x"};

// The server words its messages for the commands. A whole command, or a text in quotes, stays as it is.
const inPageWords = message => message.replace(/\bfirn(?:-[a-z]+)? [^';,)]*|(?<=^|[ (])'[^']*'|--([a-z][a-z-]*)/g,
  (all, flag) => (!flag ? all : flag === "where" ? "the filter"
    : Object.hasOwn(controls, flag) ? `“${controls[flag]}”` : `the commands' option ${all}`));

export const badge = state => html("span", {class: `state ${state}`}, state);
export const problem = text => html("p", {class: "problem"}, inPageWords(text));
export const aside = (...children) => html("p", {class: "soft"}, children);
export const notes = list =>
  list.length > 0 && html("ul", {class: "notes"}, list.map(note => html("li", {}, inPageWords(note))));
export const tiles = pairs =>
  html("div", {class: "tiles"}, present(pairs).map(({value, name}) => html("div", {}, html("b", {}, value), name)));

/** Shows some paragraphs above the page. */
export function tell(title, paragraphs) {
  const dialog = document.querySelector("dialog");
  show(dialog, html("h3", {}, title), paragraphs.map(text => html("p", {}, inPageWords(text))),
    html("button", {onclick: () => dialog.close()}, "Close"));
  dialog.showModal();
}

/** Each column is {title, cell(row)}, and may have a `kind` ("number", "words" or "text") and `help`. */
export function table(columns, rows) {
  const shown = present(columns);
  const head = shown.map(column => html("th", {class: column.kind, title: column.help, scope: "col"}, column.title));
  const body = rows.map(row => {
    const cells = shown.map(({kind, cell}) => html("td", {class: kind}, cell(row)));
    return html("tr", {"data-key": cells[0].textContent}, cells);
  });
  return html("div", {class: "scroll"},
    html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body)));
}

/** Names the page in the header and the window's title. */
export function trail(...steps) {
  const items = present(steps).map(step => (typeof step === "string" ? html("span", {}, step) : step));
  document.title = [...items.map(item => item.textContent).reverse(), "Firn"].join(" · ");
  show(document.getElementById("trail"), items);
}
