"""Sentences as templates with named placeholders, so that their words stay apart from the logic."""

from collections.abc import Iterable

from spectrum_audit.wording.language import catalogue, languages, spoken


def translatable(text: str) -> str:
    """Marks a text that is kept in English, and `translated` when it is shown."""
    return text


def translated(text: str) -> str:
    """A declared text or name. One that no catalogue has, such as a user's own, stays as it is."""
    return text and catalogue(spoken()).gettext(text)


def titled(name: str) -> str:
    """A name that may have to be typed, after its translation if it has one."""
    return name if translated(name) == name else f"{translated(name)} {name}"


def in_every_language(text: str) -> set[str]:
    return {catalogue(language).gettext(text) for language in languages()}


def say(template: str, /, **values: object) -> str:
    return translated(template).format(**values)


def say_count(one: str, many: str, count: int, /, **values: object) -> str:
    """The sentence that suits the number, which is its `{count}`."""
    return catalogue(spoken()).ngettext(one, many, count).format(count=f"{count:,}", **values)


def between_sentences() -> str:
    return say("{sentence} {next}", sentence="", next="")


def sentences(*parts: str) -> str:
    return between_sentences().join(filter(None, parts))


def joined(items: Iterable[object]) -> str:
    return say("{item}, {next}", item="", next="").join(map(str, items))


def clauses(parts: Iterable[str]) -> str:
    return say("{clause}; {next}", clause="", next="").join(parts)


def labelled(label: object, text: object) -> str:
    return say("{label}: {text}", label=label, text=text)


def remarked(text: object, remark: object) -> str:
    return say("{text} ({remark})", text=text, remark=remark)


def quoted(text: object) -> str:
    return say("'{text}'", text=text)
