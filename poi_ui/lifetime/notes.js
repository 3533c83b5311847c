// The browser's notes on uploaded files: their names, digests and settings, never their cells.

const NOTES = "poi.notes";
const MOST_NOTES = 20;

export default function keep({ data, parentElement, setTriggerValue }) {
  let notes;
  try {
    notes = JSON.parse(localStorage.getItem(NOTES)) ?? {};
  } catch {
    return; // this browser lets pages store nothing
  }
  if (data.list) return showNames(parentElement, Object.values(notes));
  if (data.hasFiles) localStorage.setItem("poi.hasFiles", "1");
  if (data.hasFiles === false) localStorage.removeItem("poi.hasFiles");
  for (const digest of data.erase ?? []) delete notes[digest];
  if (data.note) {
    const earlier = notes[data.digest];
    if (earlier && earlier.visit !== data.visit && !data.heard) {
      return setTriggerValue("note", { ...earlier, digest: data.digest });
    }
    delete notes[data.digest];
    notes[data.digest] = { ...data.note, visit: data.visit };
  }
  const latest = Object.entries(notes).slice(-MOST_NOTES);
  if (latest.length) localStorage.setItem(NOTES, JSON.stringify(Object.fromEntries(latest)));
  else localStorage.removeItem(NOTES);
}

function showNames(parent, notes) {
  const latest = notes.filter((note) => note.visit === notes.at(-1).visit).reverse();
  const names = latest.map((note) => [...new Set(Object.values(note.names))].join(" with "));
  const line = parent.querySelector("div") ?? parent.appendChild(document.createElement("div"));
  line.textContent = names.length ? `You were working on: ${names.join("; ")}` : "";
}
