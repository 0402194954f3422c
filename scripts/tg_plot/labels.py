"""Names curves by what differs between them. Settings map a key to the text that a legend would show for it."""
from __future__ import annotations

import re
import shlex
from typing import Any

Settings = dict[str, str]
MARKERS = "osD^v<>"
LONGEST_VALUE = 60


def literal(text: str) -> str:
    return text.replace("$", r"\$")


def pretty(name: str) -> str:
    """A name with its primes as a book prints them."""
    return literal(name.replace("'''", "‴").replace("''", "″").replace("'", "′"))


def assignment(name: str, value: Any) -> str:
    try:
        return f"{name} = {float(value):.12g}"
    except ValueError:
        return f"{name} = {value}"


def split_options(line: str) -> dict[str, str]:
    """Options as tg quotes them for a shell. A formula may start with a minus, so only tg's flags lack a value."""
    takes_formula = {"f", "k", "left", "right", "exact", "guess", "interval", "equation", "conditions"}
    options: dict[str, str] = {}
    name = ""
    try:
        words = shlex.split(line)
    except ValueError:  # a spreadsheet took the quotes for its own, and they only serve the labels
        return {}
    for word in words:
        if re.fullmatch(r"-[A-Za-z]\w*", word) and name not in takes_formula:
            name = word[1:]
            options[name] = ""
        else:
            options[name], name = word, ""
    return options


def settings_of_options(options: dict[str, str], eps: Any) -> Settings:
    """Each parameter is a setting of its own. An equation that has no eps is not said to have one."""
    settings = {}
    if eps is not None and ("equation" not in options or re.search(r"\beps\b|ε", str(options))):
        settings["eps"] = assignment("ε", eps)
    for name, text in options.items():
        if name.lower() == "param":
            for parameter in re.split(r",(?=[^=,()]+=[^=])", text):
                key, _, value = parameter.partition("=")
                settings[f"param {key}"] = assignment(key, value)
        elif name.lower() == "n":
            settings["n"] = assignment("N", text)
        elif name.lower() != "eps":
            settings[name.lower()] = f"-{name} {text}".strip()
    return settings


def varying_keys(all_settings: list[Settings]) -> list[str]:
    keys = dict.fromkeys(key for settings in all_settings for key in settings)
    return [key for key in keys if len({settings.get(key) for settings in all_settings}) > 1]


def describe(settings: Settings, keys: list[str]) -> str:
    texts = filter(None, map(settings.get, keys))
    return literal(", ".join(text if len(text) <= LONGEST_VALUE else f"{text[:30]}…{text[-29:]}" for text in texts))


def describe_shared(all_settings: list[Settings], keys: list[str]) -> str:
    """Those of the keys, and of a few parameters, that are the same for all."""
    parameters = [key for key in all_settings[0] if key.startswith("param ")]
    varying = varying_keys(all_settings)
    return describe(all_settings[0], [key for key in keys + parameters[:3] if key not in varying])
