"""Giving back the choices that an ended visit had made on a file, when that file comes again."""

import json
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from poi_core.errors import InputError
from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.dataset import Dataset
from poi_ui.data.plan import File, Input, Plan
from poi_ui.data.store import Store, Upload, visitor_store, with_settings
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.notices import tell_browser
from poi_ui.visit.settings import choices_for, keep_choices

_SHAPE = {"names": str, "digests": str, "switches": bool, "data": object, "pages": dict}


def remember_in_browser(store: Store, dataset: Dataset) -> None:
    """Until an offer is answered, the browser keeps the earlier note."""
    listed = {upload.plan.table.file.digest for upload in list(store.uploads.values())}
    erase = sorted(store.visit.memory.get("removed", set()) - listed)
    if (upload := store.uploads.get(store.shown)) is None:
        if erase:
            tell_browser("upload", erase=erase)
        return
    note, digest = _note(store, dataset), upload.plan.table.file.digest

    def heard(earlier: Any) -> None:
        if upload.offer is None and isinstance(earlier, dict) and earlier.get("digest") == digest:
            upload.offer = _worth_offering(earlier, note)

    is_heard = upload.offer is not None
    tell_browser(
        "upload", heard, note=upload.offer or note, digest=digest, heard=is_heard, erase=erase
    )


def offer_earlier_settings(store: Store) -> None:
    if (upload := store.uploads.get(store.shown)) is None or not (note := upload.offer):
        return
    files = _files(store.plan(), upload)
    lacking = {note["names"][part]: it for part, it in note["digests"].items() if it not in files}
    text = f"This browser has your settings for {quoted(upload.plan.name)} from an earlier visit."
    if lacking:
        text += f" They also use {' and '.join(map(quoted, lacking))}: add that below first."
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.info(plain_markdown(text))
        st.button(
            "Restore my settings",
            type="secondary" if lacking else "primary",
            help="How the file was read and prepared, the samples left out, and each page's "
            "settings and penalty. Results are computed again.",
            on_click=_restore,
            args=(upload,),
        )
        st.button(
            "Start afresh",
            help="Discard the earlier settings.",
            on_click=setattr,
            args=(upload, "offer", {}),
        )
    if lacking:
        help = "It must be the very file that was used then."
        uploader("The other file", "extra", lambda file: _add(upload, file, lacking), help)


def _note(store: Store, dataset: Dataset) -> dict[str, Any]:
    plan = store.plan()
    parts = {field.name: getattr(plan, field.name) for field in fields(plan)}
    files = {part: it.file for part, it in parts.items() if isinstance(it, Input)}
    note = {
        "names": {part: file.name for part, file in files.items()} | {"table": plan.name},
        "digests": {part: file.digest for part, file in files.items()},
        "switches": {part: it for part, it in parts.items() if isinstance(it, bool)},
        "data": dataset.settings,
        "pages": {page: chosen for page, chosen in choices_for(store.shown).items() if chosen},
    }
    return json.loads(json.dumps(note))


def _worth_offering(earlier: dict[str, Any], present: dict[str, Any]) -> dict[str, Any]:
    """Empty if the note is damaged, or would change nothing."""
    is_sound = all(
        isinstance(earlier.get(name), dict)
        and all(isinstance(value, kind) for value in earlier[name].values())
        for name, kind in _SHAPE.items()
    )
    if not is_sound or earlier["names"].keys() != earlier["digests"].keys():
        return {}
    is_same = all(earlier[name] == present[name] for name in ("digests", "switches", "data"))
    if is_same and earlier["pages"] in ({}, present["pages"]):
        return {}
    return {name: earlier[name] for name in _SHAPE}


def _files(plan: Plan, upload: Upload) -> dict[str, File]:
    parts = (getattr(plan, field.name) for field in fields(plan))
    return upload.extras | {it.file.digest: it.file for it in parts if isinstance(it, Input)}


def _add(upload: Upload, file: File, lacking: dict[str, str]) -> None:
    if file.digest not in lacking.values():
        raise InputError(
            "It differs from the file that the settings were made for. Restore them without it, "
            "and add it on the Data page."
        )
    upload.extras[file.digest] = file


def _restore(upload: Upload) -> None:
    store = visitor_store()
    if not (note := upload.offer) or store.uploads.get(store.shown) is not upload:
        return
    source = store.shown

    def restored(plan: Plan) -> Plan:
        files = _files(plan, upload)
        inputs = {part: Input(files[it]) for part, it in note["digests"].items() if it in files}
        plan = with_settings(replace(plan, **(inputs | note["switches"])), note["data"])
        upload.builder.dataset(plan, False)  # if this fails, the offer stands
        keep_choices(source, note["pages"])
        upload.offer, upload.extras = {}, {}
        return plan

    store.ask(restored, "The earlier settings were not restored")
