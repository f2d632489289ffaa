"""Where reports go, and writing them so that each appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest.sources import STANDARD_INPUT
from spectrum_audit.report import csv, html, json, junit, markdown, parquet, xlsx
from spectrum_audit.report.views import Views
from spectrum_audit.settings import Settings

Writer = Callable[[Views, BinaryIO], None]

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
        if settings.emissions:
            self._add(Path(settings.emissions), _EMISSION_FORMATS, "--emissions")
        for path in self.writers:
            is_to_be_made = path.parent in self._folders and not path.parent.exists()
            check_target(path.parent if is_to_be_made else path, inputs)

    def _add(self, path: Path, formats: Mapping[str, Writer], option: str) -> None:
        writer = formats.get(path.suffix.lower())
        if writer is None:
            raise AuditError(
                f"{option} {path}: the extension picks the format. Use one of {', '.join(formats)}."
            )
        if any(
            path.resolve() == other.resolve() and writer is not used for other, used in self.writers.items()
        ):
            raise AuditError(
                f"{path} is named for both the findings and the emissions. Give each its own file."
            )
        self.writers[path] = writer

    @property
    def shows_checksums(self) -> bool:
        return any(writer in (html.write, xlsx.write, json.write) for writer in self.writers.values())

    @property
    def shows_plot(self) -> bool:
        return html.write in self.writers.values()

    def publish(self, views: Views) -> None:
        write_whole({path: partial(writer, views) for path, writer in self.writers.items()}, self._folders)


def check_target(path: Path, inputs: Sequence[str]) -> None:
    if not path.parent.is_dir():
        raise AuditError(
            f"cannot write {path}: there is no folder {path.parent}. Create it, or choose another path."
        )
    if path.exists() and not path.is_file():
        raise AuditError(f"cannot write {path}: it is a folder or a device, not a file. Choose another path.")
    if path.exists() and any(_is_same(path, source) for source in inputs):
        raise AuditError(f"{path} is an input, and an input is never replaced. Choose another path with -o.")


def _is_same(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if source == STANDARD_INPUT else Path(source).stat())
    except OSError:
        return False


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[-100:]}.{secrets.token_hex(4)}.tmp")


def write_whole(writers: Mapping[Path, Callable[[BinaryIO], object]], folders: Sequence[Path] = ()) -> None:
    """Write every file beside its place, and only then move them all in. On any failure, none changes."""
    targets = {path.resolve(): path for path in writers}
    drafts = {target: _beside(target) for target in targets}
    earlier = {target: _beside(target) for target in targets if target.exists()}
    moved: list[Path] = []
    current = Path()
    try:
        for current in folders:
            current.mkdir(exist_ok=True)
        for target, current in targets.items():
            with drafts[target].open("xb") as file:
                writers[current](file)
                file.flush()
                os.fsync(file.fileno())
        for target, current in targets.items():  # noqa: B007
            if target in earlier:
                shutil.copymode(target, drafts[target])
                _keep(target, earlier[target])
            drafts[target].replace(target)
            moved.append(target)
    except BaseException as error:
        # Windows refuses to replace a workbook that is open, perhaps after others have been moved.
        for target in moved:
            with suppress(OSError):
                earlier[target].replace(target) if target in earlier else target.unlink()
        if isinstance(error, OSError) or "os error" in str(error):
            raise AuditError(
                f"cannot write {current}: {reason(error)}. Free some space, close it if it is open, "
                "or choose another path. Earlier files are unchanged."
            ) from error
        raise
    finally:
        for leftover in (*drafts.values(), *earlier.values()):
            with suppress(OSError):
                leftover.unlink()


def _keep(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:  # a file system without hard links
        shutil.copy2(path, copy)
