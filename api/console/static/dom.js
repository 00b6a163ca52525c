// Small helpers over the DOM. Text only ever enters a page as text, never as markup.

/**
 * Finds an element that the template is known to hold.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** @param {string} id */
export const byId = (id) => find(`#${id}`, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Shows a line in a form's output.
 * @param {HTMLFormElement} form
 * @param {string} text
 * @param {"" | "error"} [kind]
 */
export function report(form, text, kind = "") {
  const output = find("output", HTMLOutputElement, form);
  output.value = text;
  output.className = kind;
}

/**
 * Runs a form's action, once at a time, and shows in the form why it failed.
 * @param {HTMLFormElement} form
 * @param {() => Promise<unknown>} action
 */
export async function attempt(form, action) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  report(form, "");
  try {
    await action();
  } catch (error) {
    report(form, messageOf(error), "error");
  } finally {
    form.ariaBusy = null;
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {(button: HTMLButtonElement) => Promise<unknown>} action
 */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const button = event.submitter;
    if (button instanceof HTMLButtonElement) attempt(form, () => action(button));
  });
}

// An action can end between the two clicks of a double click, and the second would then act again.
document.addEventListener("click", (event) => {
  if (event.detail < 2 || !(event.target instanceof Element) || !event.target.closest("button")) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
