"""The spec's JSON schema, adjusted so that each control of Prefect's form submits what it shows."""

from typing import Any

Schema = dict[str, Any]

_NULL = {"type": "null"}
_LABELS = {True: "On", False: "Off"}


def for_the_form(schema: Schema) -> None:
    for field in schema["properties"].values():
        if _NULL in field.get("anyOf", []):
            _make_optional(field)
        elif field.get("type") == "boolean":
            field |= _choice(True, False)
        else:
            for tab in field.get("anyOf", []):
                if tab.get("items") == {"type": "integer"}:
                    tab["default"] = [0]  # an untouched list of ids would not be submitted


def _choice(*values: bool) -> Schema:
    """Makes a list of On and Off. A switch with no value would look off, and submit nothing."""
    names = [_LABELS[value] for value in values]
    return {"type": "boolean", "enum": list(values), "x-enum-varnames": names}


def _make_optional(field: Schema) -> None:
    """Makes a box that may be left empty. Prefect allows that with a type and no default."""
    others = [tab for tab in field["anyOf"] if tab != _NULL]
    if len(others) > 1 or "type" not in others[0]:
        return
    del field["anyOf"]
    field.pop("default", None)
    field |= others[0]
    if field["type"] == "boolean":
        # A tab submits its `const` when it is chosen. One of type object shows nothing below it.
        field["anyOf"] = [{"title": "Default", "const": None, "type": "object"}]
        for value, label in _LABELS.items():
            field["anyOf"].append({"title": label, "const": value, **_choice(value)})
