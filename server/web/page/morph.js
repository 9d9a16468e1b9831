// Changes what is shown into what is wanted, node by node. A node that stays keeps the reader's focus, selection,
// scroll and typing.

// Two nodes of one kind can stand for each other.
const kindOf = node => (node.nodeType !== Node.ELEMENT_NODE ? node.nodeName : JSON.stringify(
  [node.nodeName, node.classList[0], node.getAttribute("name"), node.dataset.key, node.dataset.part]));

/** Makes a field show what its attributes say, in place of what the reader chose or typed. */
export function restore(field) {
  if (field.localName === "option" && field.selected !== field.defaultSelected) field.selected = field.defaultSelected;
  if (field.localName !== "input") return;
  field.checked = field.defaultChecked;
  if (field.value !== field.defaultValue) field.value = field.defaultValue;
}

function copyAttributes(live, wanted) {
  // The reader opens and closes a panel, and the content policy allows no style as an attribute.
  const names = [...wanted.getAttributeNames(), ...live.getAttributeNames()]
    .filter(name => name !== "open" && name !== "style" && live.getAttribute(name) !== wanted.getAttribute(name));
  for (const name of names) {
    if (wanted.hasAttribute(name)) live.setAttribute(name, wanted.getAttribute(name));
    else live.removeAttribute(name);
  }
  if (names.some(name => ["value", "checked", "selected"].includes(name))) restore(live);
  if (live.style.cssText !== wanted.style.cssText) live.style.cssText = wanted.style.cssText;
  for (const name of Object.keys({...live.handlers, ...wanted.handlers})) live[name] = wanted.handlers[name] ?? null;
  live.handlers = wanted.handlers;
}

function update(live, wanted) {
  if (live.nodeType === Node.TEXT_NODE) {
    if (live.data !== wanted.data) live.data = wanted.data;
    return;
  }
  copyAttributes(live, wanted);
  // Such an element draws its own content.
  if (live.adopt) live.adopt(wanted);
  else morph(live, wanted);
}

/** Gives `parent` the children of `model`, which it uses up. No node is moved, since that would end its focus. */
export function morph(parent, model) {
  const wanted = [...model.childNodes];
  const kinds = wanted.map(kindOf);
  const lastOfKind = new Map(kinds.map((kind, index) => [kind, index]));
  let live = parent.firstChild;
  const dropThoseUnwantedFrom = index => {
    while (live && !(lastOfKind.get(kindOf(live)) >= index)) {
      const gone = live;
      live = live.nextSibling;
      gone.remove();
    }
  };
  wanted.forEach((node, index) => {
    dropThoseUnwantedFrom(index);
    if (live && kindOf(live) === kinds[index]) {
      update(live, node);
      live = live.nextSibling;
    } else {
      parent.insertBefore(node, live);
    }
  });
  dropThoseUnwantedFrom(wanted.length);
}
