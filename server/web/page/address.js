// The address, which decides the whole view.
import {queryText} from "./api.js";

export const address = (view, query) => `#/${view}?${queryText(query)}`;

/** The view and arguments in the address bar. */
export function place() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)/);
  return {view, query: Object.fromEntries(new URLSearchParams(query))};
}

/** What the view is of. Another tab, option or page has the same subject. */
export function subject() {
  const {view, query: {study, point, key, run}} = place();
  return JSON.stringify([view, study, point, key, run]);
}

/** This address with some arguments changed. */
export const changed = changes => address(place().view, {...place().query, ...changes});

/** Changes that drop these arguments. */
export const without = names => Object.fromEntries(names.map(name => [name, null]));

/** What the reader has typed into fields that stand for arguments, and not yet sent. */
export function typed() {
  const fields = [...document.querySelectorAll("input[data-argument]")];
  return Object.fromEntries(fields.filter(field => field.value.trim() !== field.defaultValue)
    .map(field => [field.name, field.value.trim()]));
}

/** Goes to this address with these changes and all that was typed. A search begins on its first page. */
export function go(changes = {}) {
  const all = {...typed(), ...changes};
  const pages = Object.keys(place().query).filter(name => /(^|\.)page$/.test(name));
  location.hash = changed({..."where" in all || "find" in all ? without(pages) : {}, ...all});
}

/** Changes arguments without a step in the browser's history. */
export function amend(changes) {
  history.replaceState(history.state, "", changed(changes));
  queueMicrotask(() => dispatchEvent(new Event("hashchange")));
}
