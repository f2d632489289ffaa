"""Notes on a table, by how much they deserve a place in the summary. A plain text is an ordinary note."""


class Urgent(str):
    """It calls for action."""


class Overridable(str):
    """It tells of a choice that an option can change."""


class AllWell(str):
    """It says that nothing went wrong."""


_PRIORITIES: dict[type, int] = {Urgent: 0, Overridable: 1, str: 2, AllWell: 3}


def priority(note: str) -> int:
    """A note's place among the others; the lowest is shown first."""
    return _PRIORITIES[type(note)]
