// Runs before Streamlit's own scripts, to do what a page cannot ask of Streamlit. If Streamlit
// came to connect or to write its address in another way, these would merely go unused: a reload
// would follow the tab last used, and Back would take more steps.

(() => {
  const ENDED = 4001;
  const FORGOTTEN = 4002;
  const stored = (use) => {
    try {
      return use();
    } catch {
      return null; // this browser lets pages store nothing
    }
  };

  // Or Streamlit would first look for its server under the page's own path, and ask for these.
  window.__streamlit = {
    BACKEND_BASE_URL: new URL(".", location.href).href,
    HOST_CONFIG: { allowedOrigins: [location.origin], useExternalAuthToken: false },
  };

  // Tell the server which tab this is. A duplicated tab copies its storage, so each load is named.
  const tab = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
  const previous = stored(() => sessionStorage.getItem("poi.tab")) ?? "";
  let isBack = false;
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      const hasFiles = Boolean(stored(() => localStorage.getItem("poi.hasFiles")));
      const greeting = ["poi", tab, previous, Number(hasFiles), Number(isBack)].join(".");
      super(url, [protocols ?? [], greeting].flat());
      if (isBack) this.addEventListener("open", rerun);
      this.addEventListener("message", greeted, { once: true });
      this.addEventListener("close", closed);
    }
  };

  // Or a page that was at rest when its connection broke would go on showing a dead session.
  function rerun() {
    postMessage({ stCommVersion: 1, type: "RERUN_SCRIPT" }, location.origin);
  }

  function greeted() {
    isBack = true;
    stored(() => sessionStorage.setItem("poi.tab", tab));
  }

  // Start afresh when the visit has ended, or the page would send its columns' names back.
  function closed({ code }) {
    if (code === FORGOTTEN) {
      stored(() => ["poi.notes", "poi.hasFiles"].forEach((name) => localStorage.removeItem(name)));
    }
    if (code === ENDED || code === FORGOTTEN) location.reload();
  }

  // Streamlit adds an entry to the history at every change of address. Make that one for each
  // thing that the visitor does, so that Back always undoes something.
  const pushState = history.pushState.bind(history);
  let hasActed = false;
  for (const name of ["pointerup", "keydown", "change", "click", "drop"]) {
    addEventListener(name, () => (hasActed = true), true);
  }
  addEventListener("popstate", () => (hasActed = false));
  history.pushState = (state, unused, address) => {
    const isStep = hasActed;
    hasActed = false;
    if (isStep) pushState(state, unused, address);
    else history.replaceState(state, unused, address);
  };
})();
