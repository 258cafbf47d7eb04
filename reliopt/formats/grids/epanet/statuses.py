"""Which of EPANET's links are closed, and which of those something may open."""

import re

from ....errors import InputError
from ....limits import MAX_VALUES
from .sections import Sections


def statuses(sections: Sections) -> dict[str, str]:
    """Two ids before a status are a range: of numbers if both are, and else in the order of the alphabet."""
    links = [words[0] for kind in ("PIPES", "PUMPS", "VALVES") for _, words in sections[kind]]
    if sum(len(words) > 2 for _, words in sections["STATUS"]) * len(links) > MAX_VALUES:
        raise InputError("there are too many ranges of links under [STATUS]; name the links one by one")
    found: dict[str, str] = {}
    for _, (*names, status) in sections["STATUS"]:
        if len(names) > 1 and all(map(_leading_number, names[:2])):
            first, last = map(_leading_number, names[:2])
            names = [link for link in links if first <= _leading_number(link) <= last]
        elif len(names) > 1:
            names = [link for link in links if names[0] <= link <= names[1]]
        found |= dict.fromkeys(names, status.upper())
    return found


def _leading_number(name: str) -> int:
    return int(digits[0]) if (digits := re.match("[0-9]{1,18}", name)) else 0


def closes(setting: str, section: str) -> bool:
    """A number is a pump's speed, but a valve's setting, with which it is at work."""
    return setting.upper().startswith("CLOSED") or (section != "VALVES" and bool(re.fullmatch(r"0\.?0*", setting)))


def settings_by_controls(sections: Sections) -> dict[str, list[str]]:
    """What simple controls, and the actions of rules, set each link to. Those that are disabled set nothing."""
    actions = [words for _, words in sections["CONTROLS"] if words[-1].upper() != "DISABLED"]
    first_of_rule, is_action = len(actions), False
    for _, (keyword, *words) in sections["RULES"]:
        if keyword.upper() == "RULE":
            first_of_rule = len(actions)
        elif keyword.upper() == "DISABLED":
            del actions[first_of_rule:]
        is_action = keyword.upper() in ("THEN", "ELSE") or (is_action and keyword.upper() == "AND")
        actions += [[*words[:2], words[-1]]] if is_action and len(words) > 2 else []
    found: dict[str, list[str]] = {}
    for words in (words for words in actions if len(words) > 2):
        found.setdefault(words[1], []).append(words[2])
    return found
