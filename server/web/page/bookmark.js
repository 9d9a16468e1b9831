// Where the reader is on the page, for each step of the browser's history.

const main = document.querySelector("main");
const all = selector => [...main.querySelectorAll(selector)];
let step = null, sought = null;

function leave() {
  if (!step || sought) return;
  sessionStorage.setItem(step, JSON.stringify({
    top: scrollY,
    tables: all(".scroll").map(({scrollLeft, scrollTop}) => [scrollLeft, scrollTop]),
    panels: all("details").map(panel => panel.open),
    link: main.contains(document.activeElement) && document.activeElement.getAttribute("href"),
  }));
}

/** Call it before the page shows another address. */
export function turnPage(isOfAnotherSubject) {
  if (step && history.state === step) return;
  leave();
  step = history.state || `${Date.now()} ${Math.random()}`;
  history.replaceState(step, "");
  sought = JSON.parse(sessionStorage.getItem(step));
  if (isOfAnotherSubject) scrollTo(0, 0);
}

/** Makes a change to the page. While a part is loading, the page does not shrink from under the reader. */
export function keepingPlace(change) {
  main.style.minHeight = `${(sought?.top ?? scrollY) + innerHeight - main.offsetTop}px`;
  change();
  const isLoading = main.querySelector("[aria-busy]");
  if (!isLoading) main.style.minHeight = "";
  if (!sought) return;
  const {top, tables, panels, link} = sought;
  all("details").forEach((panel, i) => { panel.open = panels[i] ?? panel.open; });
  all(".scroll").forEach((table, i) => table.scrollTo(...tables[i] || [0, 0]));
  all("a[href]").find(one => one.getAttribute("href") === link)?.focus({preventScroll: true});
  scrollTo(0, top);
  if (!isLoading) sought = null;
}

history.scrollRestoration = "manual";
addEventListener("pagehide", leave);
// A reader who has moved on is not taken back.
for (const name of ["wheel", "keydown", "pointerdown"]) addEventListener(name, () => { sought = null; });
