"""Which files of an archive or a folder are opened."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from spectrum_audit.ingest.table import Skipped
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import say, say_count


class Members(NamedTuple):
    audited: Sequence[int]  # by their place in the list
    related: Sequence[int]  # opened only to be joined
    skipped: Sequence[Skipped]


def choose_members(container: str, names: Sequence[str], settings: Settings) -> Members:
    """Choose the members to audit: all, unless a profile knows which one holds the emissions."""
    bases = [PurePosixPath(name).name.lower() for name in names]
    for profile in settings.profiles:
        wanted = {member.lower() for member in profile.members}
        if audited := [at for at, base in enumerate(bases) if base in wanted]:
            requests = [request for request in (*profile.joins, *settings.join) if not request.file]
            finds_keys = profile.has_header and not settings.no_join
            related = [
                at
                for at, base in enumerate(bases)
                if base not in wanted
                and (finds_keys or any(r.names(base, base.partition(".")[0]) for r in requests))
            ]
            others = [name for at, name in enumerate(names) if at not in (*audited, *related)]
            why = say_count(
                "has {count} other file, not opened: {names}",
                "has {count} other files, not opened: {names}",
                len(others),
                names=listed(others, 5),
            )
            return Members(audited, related, [Skipped(container, why)] if others else [])
        is_marked = profile.archive_marker in bases
        if is_marked and all(base == profile.archive_marker or base.endswith(".dat") for base in bases):
            why = say("has no {names}", names=", ".join(profile.members))
            return Members((), (), [Skipped(container, why, is_empty_register=True)])
    empty = Skipped(container, say("is an empty archive or folder"), is_empty_register=True)
    return Members(range(len(names)), (), [] if names else [empty])
