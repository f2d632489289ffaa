"""What an audit is told: the user's settings, and a register's layout as a profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from spectrum_audit.radio.entries import Knowledge
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.wording.language import ENGLISH
from spectrum_schemas.units import Unit

if TYPE_CHECKING:
    import polars as pl

SEVERITIES = ("error", "warning", "note")
FAIL_LEVELS = ("error", "warning", "never")
STDOUT_FORMATS = ("text", "json", "github")


@dataclass(frozen=True)
class Narrowband:
    """A register's habit of storing the bit rate of narrow emissions in another unit."""

    below_hz: float
    bit_rate_unit: Unit
    highest_carrier_hz: float  # above it a narrow designator is the likelier fault


@dataclass(frozen=True)
class JoinRequest:
    """`--join FILE`, or a `[[join]]`. A column is a header, or a position counted from 1."""

    table: str | None = None  # its name in the dump, or in `file`
    file: str | None = None
    on: tuple[str | int, ...] = ()  # the key, in the audited table or one joined before
    key: tuple[str | int, ...] = ()  # the key, in this table
    columns: tuple[tuple[str, str | int], ...] = ()  # by field
    only: tuple[tuple[str | int, str], ...] = ()  # the cells that a row must have to count
    record_type: str | None = None  # given, the table has no header, and its lines start with this
    is_optional: bool = False

    def names(self, *names: str) -> bool:
        return self.table is None or self.table.casefold() in map(str.casefold, names)


@dataclass(frozen=True)
class Filter:
    """`--where HEADER=VALUES`, or with `!=`."""

    header: str
    values: str
    is_negated: bool

    def __str__(self) -> str:
        sign = "!=" if self.is_negated else "="
        return f"{self.header}{sign}{self.values}"


@dataclass(frozen=True)
class Profile:
    name: str
    path: str = ""  # of its file
    title: str = ""
    basis: str = ""
    # How it is recognised.
    required_fields: tuple[str, ...] = ()
    any_header: tuple[str, ...] = ()
    min_columns: int = 1
    cell_patterns: Mapping[int, str] = field(default_factory=dict)  # by position, from 0
    members: tuple[str, ...] = ()
    archive_marker: str | None = None
    # How its text is written.
    has_header: bool = True
    delimiter: str | None = None
    quoted: bool = True
    record_type: str | None = None
    width: int = 0
    # What it holds. A column is a header, or a position counted from 1.
    columns: Mapping[str, tuple[str | int, ...]] = field(default_factory=dict)
    units: Mapping[str, Unit] = field(default_factory=dict)
    narrowband: Narrowband | None = None
    severity: Mapping[str, str] = field(default_factory=dict)
    knowledge: Knowledge = field(default_factory=Knowledge)
    country: Knowledge | None = None
    assumed_services: tuple[str, ...] = ()  # every record counts as one of each
    joins: tuple[JoinRequest, ...] = ()


@dataclass(frozen=True)
class ColumnChoice:
    """`--column FIELD=HEADER`. An empty header says that the register has no such field."""

    field: str
    header: str
    unit: Unit | None = None
    sheet: str | None = None  # the only one that it is for


@dataclass(frozen=True)
class Notice:
    """What the letter to a licensee says of its sender."""

    office: str | None = None
    contact: str | None = None
    reply_by: str | None = None


@dataclass(frozen=True)
class Settings:
    profile: Profile | None = None
    known_profiles: tuple[Profile, ...] = ()  # those to recognise when none is named
    known_worldwide: Knowledge = field(default_factory=Knowledge)
    known_frames: Mapping[str, "pl.LazyFrame"] = field(default_factory=dict)  # to join, by their names
    # Cells to read as if they held other texts: by file and sheet, and then by position and row.
    known_changes: Mapping[tuple[str, str | None], Mapping[int, Mapping[int, str]]] = field(
        default_factory=dict
    )
    columns: tuple[ColumnChoice, ...] = ()
    sheet: tuple[str, ...] = ()
    join: tuple[JoinRequest, ...] = ()
    no_join: bool = False
    where: tuple[Filter, ...] = ()
    keep: tuple[str, ...] = ()
    split_by: str | None = None
    notice: Notice = Notice()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    tolerance: float = 0.0  # per cent
    select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    severity: Mapping[str, str] = field(default_factory=dict)
    knowledge: Knowledge = field(default_factory=Knowledge)  # the user's own
    country: Knowledge | None = None
    allow_empty: bool = False
    baseline: str | None = None
    waivers: str | None = None
    history: str | None = None
    fail_on: str = "error"
    min_checked: float = 0.0  # per cent
    output: tuple[str, ...] = ()
    emissions: str | None = None
    format: str = "text"
    quiet: bool = False
    language: str = ENGLISH

    @property
    def profiles(self) -> tuple[Profile, ...]:
        return (self.profile,) if self.profile else self.known_profiles

    def for_reading_only(self) -> "Settings":
        """These settings without what compares a run with others, or adds to its reports."""
        return replace(self, baseline=None, waivers=None, history=None, keep=(), split_by=None)

    def for_joined_files(self) -> "Settings":
        """These settings without what they say of how the audited file is written."""
        return replace(self, encoding=None, delimiter=None, profile=None, known_profiles=())

    def radio(self, profile: Profile | None) -> Radio:
        profile = profile or self.profile or Profile("")
        country = self.country or profile.country or Knowledge()
        world = self.known_worldwide
        own = [self.knowledge, profile.knowledge]
        # MS is a ship to the ITU, and a microwave service in the FCC's own files.
        codes = [country, world] if profile.country else [world, country]
        return Radio([*own, country, world], [*own, *codes], profile.assumed_services)

    def severity_of(self, rule: str, profile: Profile | None) -> str | None:
        """The severity that the settings give a rule, or None where its own stands."""
        return self.severity.get(rule) or (profile.severity.get(rule) if profile else None)

    def reports(self, rule: str) -> bool:
        return rule not in self.ignore and (not self.select or rule in self.select)
