// @ts-check
// Marks a chosen group in every view of its fit, names the cell under the pointer, and saves figures.

// The opacity of the groups that are not chosen. `draw/view.rs` has it too.
const FADED = "0.25";

/**
 * Sets an attribute, or with `null` removes it.
 * @param {Element} element
 * @param {string} name
 * @param {string | null} value
 */
function set(element, name, value) {
  if (value === null) element.removeAttribute(name);
  else element.setAttribute(name, value);
}

/**
 * Finds elements in all the parts of the page that show one fit.
 * @param {string} fit
 * @param {string} selector
 */
function within(fit, selector) {
  return document.querySelectorAll(`[data-fit="${fit}"] ${selector}`);
}

/**
 * Scrolls a table, but not the page, until a row shows.
 * @param {HTMLTableRowElement} row
 */
function reveal(row) {
  const box = row.closest(".groups");
  if (!box) return;
  const top = row.offsetTop - box.scrollTop;
  if (top < row.offsetHeight || top + row.offsetHeight > box.clientHeight) {
    box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }
}

/**
 * @param {string} fit
 * @param {string} group Its number, or nothing for all.
 */
function choose(fit, group) {
  for (const list of within(fit, "select")) /** @type {HTMLSelectElement} */ (list).value = group;
  for (const part of within(fit, "[data-of]")) {
    const isChosen = part.getAttribute("data-of") === group;
    if (part instanceof SVGElement) set(part, "opacity", group === "" || isChosen ? null : FADED);
    else part.classList.toggle("marked", isChosen);
    const button = part.matches("[role=button]") ? part : part.querySelector("button");
    button?.setAttribute("aria-pressed", String(isChosen));
    if (isChosen && part instanceof HTMLTableRowElement) reveal(part);
  }
  for (const part of within(fit, "[data-only]")) {
    const isShown = part.getAttribute("data-only") === group;
    if (part instanceof SVGElement) set(part, "display", isShown ? null : "none");
    else part.toggleAttribute("hidden", !isShown);
  }
  const colour = within(fit, `.panel[data-only="${group}"]`)[0]?.getAttribute("data-colour");
  for (const layer of within(fit, ".chosen")) {
    layer.replaceChildren();
    set(layer, "fill", colour ?? null);
    for (const cell of layer.parentElement?.querySelectorAll(`[data-in~="${group}"]`) ?? []) {
      const copy = /** @type {Element} */ (cell.cloneNode(true));
      copy.removeAttribute("display");
      layer.append(copy);
    }
  }
}

/** @param {string} fit */
function chosenIn(fit) {
  return /** @type {HTMLSelectElement | undefined} */ (within(fit, "select")[0])?.value ?? "";
}

/**
 * Chooses the group of what was clicked. A second click, or one on an empty part of a figure,
 * shows all groups again.
 * @param {string} fit
 * @param {Element} target
 */
function activate(fit, target) {
  const group = target.closest("[data-of]")?.getAttribute("data-of") ?? "";
  const isNumber = /^\d+$/.test(group);
  if (target.closest(".panel") || !(isNumber || target.closest("svg:has([data-of])"))) return;
  const isUndone = !isNumber || (group === chosenIn(fit) && !target.closest("a"));
  choose(fit, isUndone ? "" : group);
}

/**
 * Returns what a cell or an earthquake is. The narrow map's cells are in the order of the wide's.
 * @param {Element} target
 */
function titleOf(target) {
  const cells = (/** @type {string} */ map) => [
    ...(target.closest("figure")?.querySelectorAll(`${map} [data-in]`) ?? []),
  ];
  const twin =
    target.matches(".column [data-in]") && cells(".wide")[cells(".column").indexOf(target)];
  return (twin || target).querySelector(":scope > title")?.textContent;
}

/**
 * Downloads a figure as it stands, without its hidden parts.
 * @param {Element} figure
 * @param {"wide" | "column"} width
 */
function save(figure, width) {
  const copy = /** @type {Element | undefined} */ (
    figure.querySelector(`svg.${width}`)?.cloneNode(true)
  );
  if (!copy) return;
  for (const hidden of copy.querySelectorAll("[display=none]")) hidden.remove();
  for (const button of copy.querySelectorAll("[role=button]")) {
    for (const name of ["role", "tabindex", "aria-pressed"]) button.removeAttribute(name);
  }
  copy.setAttribute("role", "img");
  const fit = figure.closest("[data-fit]")?.getAttribute("data-fit") ?? "";
  const group = copy.querySelector("[data-of]") ? chosenIn(fit) : "";
  const name = [figure.getAttribute("data-name"), group, width === "column" ? width : ""];
  const text = new XMLSerializer().serializeToString(copy);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${name.filter((part) => part).join("-")}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

for (const figure of document.querySelectorAll("figure")) {
  const bar = Object.assign(document.createElement("div"), { className: "save" });
  for (const width of /** @type {const} */ (["wide", "column"])) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.textContent = width === "wide" ? "Save as SVG" : "Save for a column (88 mm)";
    button.addEventListener("click", () => save(figure, width));
    bar.append(button);
  }
  figure.querySelector("figcaption")?.append(bar);
}

for (const part of document.querySelectorAll("[data-fit]")) {
  const fit = part.getAttribute("data-fit") ?? "";
  // The entries of a legend and the rows of a time line can be reached with the keyboard.
  for (const entry of part.querySelectorAll("g[data-of]:not([data-of=several]):has(> .swatch)")) {
    entry.setAttribute("role", "button");
    entry.setAttribute("tabindex", "0");
  }
  part.addEventListener("click", ({ target }) => activate(fit, /** @type {Element} */ (target)));
  part.addEventListener("keydown", (event) => {
    const { key } = /** @type {KeyboardEvent} */ (event);
    const target = /** @type {Element} */ (event.target);
    if (key === "Escape") choose(fit, "");
    if ((key === "Enter" || key === " ") && target.matches("[role=button]")) {
      event.preventDefault();
      activate(fit, target);
    }
  });
  const [list, readout] = [part.querySelector("select"), part.querySelector("output")];
  if (!list || !readout) continue;
  part.addEventListener("pointerover", ({ target }) => {
    readout.textContent = titleOf(/** @type {Element} */ (target)) ?? readout.textContent;
  });
  list.addEventListener("change", () => choose(fit, list.value));
  // A browser may restore the list's value on reloading.
  choose(fit, list.value);
}
