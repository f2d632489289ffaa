"""Sentences as templates with named placeholders, so that their words stay apart from the logic."""


def say(template: str, /, **values: object) -> str:
    return template.format(**values)


def say_count(one: str, many: str, count: int, /, **values: object) -> str:
    """The sentence that suits the number, which is its `{count}`."""
    return (one if count == 1 else many).format(count=f"{count:,}", **values)


def translatable(text: str) -> str:
    """Marks a text that is kept in English, and translated when it is shown."""
    return text


def in_every_language(text: str) -> set[str]:
    return {text}
