"""How the spec's JSON schema is adjusted for Prefect's form."""

from typing import Any


def for_the_form(schema: dict[str, Any]) -> None:
    """Prefect's form shows an optional value as two tabs, named after their types by default."""
    for field in schema["properties"].values():
        arms = field.get("anyOf", [])
        if {"type": "null"} in arms:
            for arm in arms:
                arm["title"] = "Default" if arm.get("type") == "null" else "Choose"
