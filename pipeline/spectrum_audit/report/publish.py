"""Where reports go."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.errors import AuditError
from spectrum_audit.files.locks import in_turn
from spectrum_audit.files.whole import Writers, written
from spectrum_audit.ingest.inputs import STANDARD_INPUT
from spectrum_audit.ingest.own_reports import UNREAD, is_own_report
from spectrum_audit.report import csv, html, json, junit, markdown, parquet, xlsx
from spectrum_audit.report.split import FOLDER, Split, check_split_folders
from spectrum_audit.report.views import Views, Writer
from spectrum_audit.results.result import Result
from spectrum_audit.review.carrying import EarlierReviews
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say, sentences

DEFAULT_FOLDER = Path("audit-report")
_DEFAULT_NAMES = ("report.html", "report.xlsx", "findings.csv", "report.json")
_FORMATS: Mapping[str, Writer] = {
    ".html": html.write,
    ".xlsx": xlsx.write,
    ".csv": csv.write,
    ".json": json.write,
    ".xml": junit.write,
    ".md": markdown.write,
    ".parquet": parquet.write,
}
_EMISSION_FORMATS: Mapping[str, Writer] = {".csv": csv.write_emissions, ".parquet": parquet.write_emissions}


class Destinations:
    """Checked before the audit starts, so that a long run does not end in a mistyped path."""

    def __init__(self, settings: Settings, inputs: Sequence[str]) -> None:
        self.writers: dict[Path, Writer] = {}
        self._folders: list[Path] = []  # made if need be, unlike the folder of a named file
        for output in settings.output or [f"{DEFAULT_FOLDER}/"]:
            if output.endswith("/") or (
                Path(output).is_dir() and Path(output).suffix.lower() not in _FORMATS
            ):
                self._folders.append(Path(output))
                for name in _DEFAULT_NAMES:
                    self._add(Path(output, name), _FORMATS, "-o")
            else:
                self._add(Path(output), _FORMATS, "-o")
        self._reports = dict(self.writers)
        if settings.split_by:
            check_split_folders(self._reports)
        if settings.emissions:
            self._add(Path(settings.emissions), _EMISSION_FORMATS, "--emissions")
        stored = [Path(path) for path in (settings.history, settings.waivers) if path]
        for path in stored:
            if path.resolve() in map(Path.resolve, self.writers):
                raise AuditError(say("{path} is named for two things. Give each its own file.", path=path))
        history = [Path(settings.history)] if settings.history else []
        for path in (*self.writers, *history):
            is_to_be_made = path.parent in self._folders and not path.parent.exists()
            check_target(path.parent if is_to_be_made else path, [*inputs, *joined_files(settings)])

    def _add(self, path: Path, formats: Mapping[str, Writer], option: str) -> None:
        writer = formats.get(path.suffix.lower())
        if writer is None:
            refusal = say(
                "{option} {path}: the extension picks the format. Use one of {formats}.",
                option=option,
                path=path,
                formats=", ".join(formats),
            )
            may_be_folder = formats is _FORMATS and not path.suffix
            hint = say("For a folder, write {path}/", path=path) if may_be_folder else ""
            raise AuditError(sentences(refusal, hint))
        if any(
            path.resolve() == other.resolve() and writer is not used for other, used in self.writers.items()
        ):
            raise AuditError(
                say(
                    "{path} is named for both the findings and the emissions. Give each its own file.",
                    path=path,
                )
            )
        self.writers[path] = writer

    @property
    def has_full_report(self) -> bool:
        """Whether a report shows the inputs' checksums and the inventory."""
        return any(writer in (html.write, xlsx.write, json.write) for writer in self.writers.values())

    @property
    def page(self) -> Path | None:
        return next((path for path, writer in self.writers.items() if writer is html.write), None)

    @contextmanager
    def publish(
        self, views: Views, scratch: Path, before_replacing: Callable[[], None] | None = None
    ) -> Iterator[None]:
        """Put the reports in place for the `with`. They stay only if that ends well."""
        with ExitStack() as stack:
            if views.result.settings.split_by:  # which parts are outdated depends on the run before
                for folder in sorted({(path.parent / FOLDER).resolve() for path in self._reports}):
                    stack.enter_context(in_turn(folder))
            stack.enter_context(self._write(views, scratch, before_replacing))
            yield

    def _write(
        self, views: Views, scratch: Path, before_replacing: Callable[[], None] | None
    ) -> AbstractContextManager[None]:
        reviews = EarlierReviews(scratch)

        def reviewed(writer: Writer, earlier: Sequence[Path]) -> Writer:
            return partial(xlsx.write, review=reviews.of(earlier)) if writer is xlsx.write else writer

        writers: Writers = {path: partial(reviewed(w, [path]), views) for path, w in self.writers.items()}
        folders = self._folders
        outdated = []
        if views.result.settings.split_by:
            split = Split(views, self._reports, reviewed)
            writers = {**writers, **split.writers}
            folders = [*folders, *split.folders]
            # A reviewer's work stays, though its part has no findings tonight.
            outdated = [
                path
                for path in split.outdated
                if path.suffix != ".xlsx" or path in split.renamed or not reviews.of([path])
            ]
        copies = dict(_set_aside(path, views.result) for path in sorted(reviews.unread))
        return written({**writers, **copies}, folders, outdated, before_replacing=before_replacing)


def _set_aside(workbook: Path, result: Result) -> tuple[Path, Callable[[BinaryIO], object]]:
    copy = workbook.with_stem(f"{workbook.stem}{UNREAD}{result.time:%Y%m%d-%H%M%S}")
    result.warnings.append(
        say(
            "{path} is damaged or has a password, so no decision was carried over from it. "
            "It is kept as {copy}.",
            path=workbook,
            copy=copy.name,
        )
    )
    return copy, lambda file: file.write(workbook.read_bytes())


def joined_files(settings: Settings) -> list[str]:
    return [request.file for request in settings.join if request.file]


def check_target(path: Path, inputs: Sequence[str]) -> None:
    if not path.parent.is_dir():
        raise AuditError(
            say(
                "cannot write {path}: there is no folder {parent}. Create it, or choose another path.",
                path=path,
                parent=path.parent,
            )
        )
    if path.exists() and not path.is_file():
        raise AuditError(
            say(
                "cannot write {path}: it is a folder or a device, not a file. Choose another path.", path=path
            )
        )
    if path.exists() and any(_is_same(path, source) or _is_table_in(path, source) for source in inputs):
        raise AuditError(
            say("{path} is an input, and an input is never replaced. Choose another path with -o.", path=path)
        )


def _is_same(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if source == STANDARD_INPUT else Path(source).stat())
    except OSError:
        return False


def _is_table_in(path: Path, source: str) -> bool:
    return (
        Path(source).is_dir()
        and path.resolve().is_relative_to(Path(source).resolve())
        and not is_own_report(path)
    )
