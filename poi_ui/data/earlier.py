"""Giving back the recipes that an ended visit had for a file, when that file comes again."""

import json
from typing import Any

import streamlit as st

from poi_core import InputError, Recipe
from poi_core.recipe.data import Data
from poi_core.recipe.files import File
from poi_core.recipe.plain import from_plain, to_plain
from poi_core.recipe.released import recipes_of_note
from poi_core.wording import listed, quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import Store, Upload, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.notices import tell_browser

_ANY_KIND = "PCA"
"""A note has at least one recipe, to carry the choices about the data."""


def remember_in_browser(store: Store) -> None:
    """Until an offer is answered, the browser keeps the earlier note."""
    own = {upload.data.files[0].sha256 for upload in list(store.uploads.values())}
    erase = sorted(store.visit.memory.get("removed", set()) - own)
    if (upload := store.uploads.get(store.shown)) is None:
        if erase:
            tell_browser("upload", erase=erase)
        return
    present, digest = _recipes(store), upload.data.files[0].sha256

    def heard(earlier: Any) -> None:
        if upload.offer is None and isinstance(earlier, dict) and earlier.get("digest") == digest:
            upload.offer = _worth_offering(earlier, present)

    note, is_heard = _note(upload.offer or present), upload.offer is not None
    tell_browser("upload", heard, note=note, digest=digest, heard=is_heard, erase=erase)


def offer_earlier_settings(store: Store) -> None:
    if (upload := store.uploads.get(store.shown)) is None or not upload.offer:
        return
    lacking = [file for file in _data(upload).files if file.content is None]
    text = f"This browser has your settings for {quoted(upload.data.name)} from an earlier visit."
    if lacking:
        text += f" They also use {listed(file.name for file in lacking)}: add that below first."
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
            args=(upload, "offer", []),
        )
    if lacking:
        help = "It must be the very file that was used then."
        uploader("The other file", "extra", lambda file: _add(upload, file, lacking), help)


def _recipes(store: Store) -> list[Recipe]:
    kinds = [kind for source, kind in list(store.recipes) if source == store.shown]
    return [store.recipe(kind) for kind in kinds or [_ANY_KIND]]


def _note(recipes: list[Recipe]) -> dict[str, Any]:
    data = recipes[0].data
    names = [data.name, *(file.name for file in data.files[1:])]
    # As text, since the browser would not keep the order of keys that look like numbers.
    return {"names": dict(enumerate(names)), "recipes": json.dumps(to_plain(recipes))}


def _worth_offering(note: dict[str, Any], present: list[Recipe]) -> list[Recipe]:
    """Empty if the note is damaged, or would change nothing."""
    try:
        if "recipes" in note:
            earlier = from_plain(list[Recipe], json.loads(note["recipes"]))
        else:
            earlier = recipes_of_note(note, _ANY_KIND)
    except (ValueError, TypeError):
        return []
    stated = [each for each in earlier if each != Recipe(each.kind, each.data)]
    is_same = earlier and earlier[0].data == present[0].data and set(stated) <= set(present)
    return [] if is_same else earlier


def _data(upload: Upload) -> Data:
    assert upload.offer
    return upload.offer[0].data.on([], [*upload.data.files, *upload.extras])


def _add(upload: Upload, file: File, lacking: list[File]) -> None:
    if file.sha256 not in (each.sha256 for each in lacking):
        raise InputError(
            "It differs from the file that the settings were made for. Restore them without it, "
            "and add it on the Data page."
        )
    upload.extras.append(file)


def _restore(upload: Upload) -> None:
    store = visitor_store()
    if not upload.offer or store.uploads.get(store.shown) is not upload:
        return
    data = _data(upload)
    for part in ("tables", "sheets"):
        for index, source in reversed(list(enumerate(getattr(data, part)))):
            data = data.removing(part, index) if source.file.content is None else data
    failure = "The earlier settings were not restored"
    store.ask(lambda _: data, failure=failure, recipes=tuple(upload.offer))
    if store.settle(1):  # if it fails, the offer stands
        upload.offer, upload.extras = [], []
