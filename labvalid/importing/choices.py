"""What the buttons of a preview do to the choices made so far."""

import json
from collections.abc import Iterator

from django.http import QueryDict
from django.utils.translation import gettext as _

from labvalid.grid.shape import GridShape
from labvalid.importing.forms import field_of, no_settings, put_settings
from labvalid.metrology import StudyError
from labvalid.tables.areas import name_columns, name_rows, read_areas
from labvalid.tables.options import NOWHERE, PLACE_SETTINGS, Settings


def detail_names(shape: GridShape) -> dict[str, str]:
    """Returns the heading of each detail that can be pointed at, by the name of its setting."""
    details = shape.details | {"excluded": shape.details.get("excluded", _("Excluded because"))}
    return {
        "series" if role == "label" else role: heading
        for role, heading in sorted(details.items(), key=lambda each: each[0] != "label")
    }


def pointed_list(settings: Settings, shape: GridShape) -> Iterator[tuple[str, str, str]]:
    """Yields each thing that was pointed at: its setting, its name and its place."""
    names = {"results": _("Results"), **detail_names(shape), "ignored": _("Ignored"), "only": _("Only")}
    for name, heading in names.items():
        if place := settings.get(name):
            yield name, heading, " | ".join(place) if name == "results" else "–" if place == NOWHERE else place


def apply_button(data: QueryDict) -> None:
    """Changes a preview's data as the button that was pressed asks. Raises `StudyError` for a bad selection."""
    if data.get("shown-sheet", data.get("sheet", "")) != data.get("sheet", "") or "restart" in data:
        put_settings(data, no_settings())
    if "restart" in data:
        put_settings(data, dict.fromkeys(("decimal", "encoding", "separator", "dates"), ""))
    elif "forget" in data:
        put_settings(data, {str(data["forget"]): ""})
    elif "answer" in data:
        put_settings(data, read_answer(str(data["answer"])))
    elif "point" in data:
        put_settings(data, _pointed(str(data["point"]), data))


def read_answer(text: str) -> Settings:
    """Returns the settings that an answer's button carries."""
    try:
        settings = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return settings if isinstance(settings, dict) else {}


def _pointed(use: str, data: QueryDict) -> Settings:
    """Returns the settings that give the selected cells a use. Whatever else had that place loses it."""
    selection = "".join(str(data.get("selection", "")).upper().split())
    if not (areas := read_areas(selection)):
        raise StudyError(_("First select cells on the sheet."))
    rows, columns = areas[0]
    places = {name: str(data.get(field_of(name), "")) for name in (*PLACE_SETTINGS, "results", "ignored")}
    if use == "ignored":
        return {"ignored": ",".join(filter(None, (places["ignored"], selection)))}
    if use == "header":
        return {"header": rows[0] if rows else ""}
    if use in ("results", "more"):
        taken = {name_columns([n]) for area in areas for n in (area.columns or ())[:1000]}
        freed = {name: "" for name in PLACE_SETTINGS if places[name] in taken}
        layout = {"layout": ""} if data.get("arrangement") == "long" else {}
        return {**freed, **layout, "results": [places["results"], selection] if use == "more" else [selection]}
    across = not columns or (rows and len(rows) == 1 and (len(columns) > 1 or data.get("turned")))
    place = name_rows(rows or ()) if across else name_columns(n for area in areas for n in (area.columns or ())[:1000])
    freed = {name: "" for name in (*PLACE_SETTINGS, "results") if places[name] == place}
    return {**freed, **({"layout": ""} if use == "series" else {}), use: place}
