// @ts-check
"use strict";

/**
 * @param {Response} response
 * @returns {Promise<Document>}
 */
async function pageOf(response) {
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/**
 * Keeps the part of the page named live current, and the keyboard's place in it.
 * @returns {Promise<void>}
 */
async function refresh() {
  const page = await pageOf(await fetch(location.href));
  if (page.querySelector(".signin")) {
    location.reload();
    return;
  }
  for (const id of ["live", "waiting"]) {
    const shown = document.getElementById(id);
    const fresh = page.getElementById(id);
    if (!shown || !fresh || shown.innerHTML === fresh.innerHTML) continue;
    const focused = shown.contains(document.activeElement) ? document.activeElement : null;
    if (focused && !(focused instanceof HTMLAnchorElement)) continue;
    shown.replaceChildren(...fresh.childNodes);
    [...shown.querySelectorAll("a")].find((link) => link.href === focused?.href)?.focus();
  }
}

/**
 * Sends a rate card without leaving the page, so that the files that were
 * previewed are still chosen. Import works only after a clean preview of them.
 * @param {HTMLFormElement} form
 * @param {HTMLButtonElement} apply
 * @param {HTMLElement} result
 * @returns {void}
 */
function previewFirst(form, apply, result) {
  apply.disabled = true;
  form.addEventListener("input", () => (apply.disabled = true));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = new FormData(form, event.submitter);
    apply.disabled = true;
    result.textContent = "Reading…";
    try {
      const page = await pageOf(await fetch(location.href, { method: "POST", body }));
      result.replaceChildren(...page.querySelectorAll("#problem, #result > *"));
      apply.disabled = !result.querySelector("[data-ready]");
    } catch {
      result.textContent = "The upload did not get through. If the file has changed, choose it again.";
    }
  });
}

if (document.getElementById("live")) {
  // A failed refresh leaves the page as it is until the next.
  setInterval(() => document.hidden || refresh().catch(() => {}), 2000);
}
const [upload, apply, result] = ["upload", "apply", "result"].map((id) => document.getElementById(id));
if (upload instanceof HTMLFormElement && apply instanceof HTMLButtonElement && result) {
  previewFirst(upload, apply, result);
}
