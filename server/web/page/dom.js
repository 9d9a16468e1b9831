// Building blocks. Strings only ever become text nodes or attribute values, never markup.
import {queryText} from "./api.js";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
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

export const address = (view, query) => `#/${view}?${queryText(query)}`;
export const link = (view, query, ...children) => html("a", {href: address(view, query)}, children);

/** The view and arguments in the address bar. */
export function place() {
  const [view, query] = location.hash.replace(/^#\/?/, "").split("?");
  return {view, query: Object.fromEntries(new URLSearchParams(query))};
}

/** This address with some arguments changed. */
export const changed = changes => address(place().view, {...place().query, ...changes});

export const badge = state => html("span", {class: `state ${state}`}, state);
export const problem = text => html("p", {class: "problem"}, text);
export const aside = (...children) => html("p", {class: "soft"}, children);
export const notes = list => list.length > 0 && html("ul", {class: "notes"}, list.map(n => html("li", {}, n)));
export const tiles = pairs =>
  html("div", {class: "tiles"}, present(pairs).map(({value, name}) => html("div", {}, html("b", {}, value), name)));

/** Each column is {title, cell(row)}, and may have a `kind` ("number" or "text") and `help`. */
export function table(columns, rows) {
  const shown = present(columns);
  const head = shown.map(column => html("th", {class: column.kind, title: column.help, scope: "col"}, column.title));
  const body = rows.map(row => html("tr", {}, shown.map(({kind, cell}) => html("td", {class: kind}, cell(row)))));
  return html("div", {class: "scroll"},
    html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body)));
}

/** A row of links that set one argument. An option is a value, or [value, text]. */
export function choices(title, argument, options, current, resets = {}) {
  return html("div", {class: "choices"}, html("span", {}, title), options.map(option => {
    const [value, text] = Array.isArray(option) ? option : [option, option];
    const href = changed({...resets, [argument]: value});
    return html("a", {href, "aria-current": String(value) === String(current) && "true"}, text);
  }));
}

export function pager({number, pages}, argument = "page") {
  const step = (text, to) => to >= 1 && to <= pages && to !== number
    ? html("a", {href: changed({[argument]: to})}, text) : html("span", {class: "soft"}, text);
  return pages > 1 && html("nav", {class: "pager"}, step("First", 1), step("Previous", number - 1),
    html("span", {}, `Page ${number.toLocaleString("en")} of ${pages.toLocaleString("en")}`),
    step("Next", number + 1), step("Last", pages));
}

/** A text field that sets one argument. */
export function searchForm(argument, title, placeholder) {
  const input = html("input",
    {type: "search", name: argument, placeholder, "aria-label": title, value: place().query[argument]});
  const onsubmit = event => {
    event.preventDefault();
    location.hash = changed({[argument]: input.value.trim(), page: null, panel_page: null});
  };
  return html("form", {onsubmit}, input, html("button", {}, title));
}

/** Names the page in the header and the window's title. */
export function trail(...steps) {
  const items = present(steps).map(step => (typeof step === "string" ? html("span", {}, step) : step));
  document.getElementById("trail").replaceChildren(...items);
  document.title = [...items.map(item => item.textContent).reverse(), "Firn"].join(" · ");
}
