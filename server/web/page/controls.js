// Links, menus and fields, each of which shows and sets an argument of the address.
import {changed, go, place} from "./address.js";
import {html} from "./dom.js";

// An option is a value, or [value, text].
const pairOf = option => (Array.isArray(option) ? option : [option, option]);

/** A row of links. Each also makes the `further` changes. */
export function choices(title, argument, options, current, further = {}) {
  return html("div", {class: "choices", "data-key": argument}, title && html("span", {}, title),
    options.map(pairOf).map(([value, text]) => html("a",
      {href: changed({...further, [argument]: value}), "aria-current": String(value) === String(current) && "true"},
      text)));
}

/** It also has a `current` value that is none of the options. */
export function menu(attributes, options, current) {
  const pairs = options.map(pairOf);
  const chosen = current || pairs[0][0];
  if (!pairs.some(([value]) => value === chosen)) pairs.push(pairOf(chosen));
  return html("select", attributes,
    pairs.map(([value, text]) => html("option", {value: `${value}`, selected: value === chosen && "selected"}, text)));
}

export function setting(title, argument, options) {
  const onchange = ({target}) => go({[argument]: target.value});
  return html("label", {"data-key": argument}, title,
    menu({name: argument, onchange}, options, place().query[argument]));
}

/** What is typed into it is sent with whichever control the reader uses next. */
export const textField = (argument, attributes) =>
  html("input", {name: argument, "data-argument": "", value: place().query[argument], ...attributes});

/** `submit` gets the form's fields by their names. */
export const form = (attributes, submit, ...children) => html("form", {...attributes, onsubmit: event => {
  event.preventDefault();
  submit(event.target.elements);
}}, children);

export const searchForm = (argument, title, placeholder) => form({"data-key": argument}, () => go(),
  textField(argument, {type: "search", placeholder, "aria-label": title}), html("button", {}, title));

/** Makes a table's column a link that sorts by `name`, and then the other way round. */
export function sortable(column, name) {
  const {sort} = place().query;
  const arrow = sort === name ? "\u00a0▲" : sort === `-${name}` ? "\u00a0▼" : "";
  const href = changed({sort: sort === name ? `-${name}` : name, page: null});
  return {...column, title: html("a", {href}, column.title + arrow)};
}

export function pager({number, pages}, argument = "page") {
  // A step that leads nowhere can still hold the focus.
  const step = (text, to) => html("a", to >= 1 && to <= pages && to !== number
    ? {href: changed({[argument]: to})} : {tabindex: -1, "aria-disabled": "true"}, text);
  return pages > 1 && html("nav", {class: "pager", "data-key": argument}, step("First", 1),
    step("Previous", number - 1),
    html("span", {}, `Page ${number.toLocaleString("en")} of ${pages.toLocaleString("en")}`),
    step("Next", number + 1), step("Last", pages));
}
