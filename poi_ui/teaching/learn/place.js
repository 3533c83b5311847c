// Brings the reader back to where they left the lesson, which Streamlit would open at its top.

const PLACE = "poi.lesson";
const MOST_FRAMES = 120; // formulas and figures take a moment to get their height

export default function keepPlace({ parentElement }) {
  let page = parentElement.host ?? parentElement;
  while (page && getComputedStyle(page).overflowY !== "auto") page = page.parentElement;
  if (!page || page.dataset.keepsPlace) return;
  page.dataset.keepsPlace = "yes";
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  let frames = location.hash ? 0 : MOST_FRAMES;
  try {
    const place = Number(sessionStorage.getItem(PLACE));
    const restore = () => {
      if (frames-- <= 0 || !place) return;
      page.scrollTop = place;
      requestAnimationFrame(restore);
    };
    restore();
  } catch {
    return; // this browser lets pages store nothing
  }
  for (const name of ["wheel", "touchstart", "pointerdown", "keydown"]) {
    addEventListener(name, () => (frames = 0), options);
  }
  // Not on scrolling, since leaving the page scrolls it to the top.
  for (const name of ["click", "pagehide"]) {
    addEventListener(name, () => sessionStorage.setItem(PLACE, page.scrollTop), options);
  }
  return () => {
    frames = 0;
    listening.abort();
    delete page.dataset.keepsPlace;
  };
}
