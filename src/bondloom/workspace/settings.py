"""The workspace's own settings, in `bondloom.toml`."""

import codecs
import re
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.targets import Target, target_faults, unparsed_faults
from bondloom.workspace.toml_files import Section, read_toml


def _text_encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ValueError("It should name an encoding, such as cp1250 or shift_jis") from None


def _date_form(form: str) -> str:
    parts = "".join(sorted(re.findall("%(.?)", form)))
    if not re.fullmatch("Ydm|dmy|BYd|Ybd|Bdy|bdy", parts) or form.count("%") != 3:
        raise ValueError("It should have a year (%Y or %y), a month (%m, %b or %B) and a day (%d)")
    return form


def matches(label: str, pattern: str) -> bool:
    return fnmatchcase(label, f"inputs/{pattern.removeprefix('inputs/')}")


class Reading(Section):
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None,
        description="dmy or mdy settles 03/04/2020 where the file does not; ymd reads 24-01-15 "
        "as 15 January 2024.",
        examples=["dmy"],
    )
    decimal_mark: Literal[".", ","] | None = Field(
        None,
        description="A point or a comma: settles 1,234 where the file does not.",
        examples=[","],
    )
    two_digit_years_from: int | None = Field(
        None,
        ge=1900,
        le=2099,
        description="The first of the hundred years that a two-digit year can mean.",
        examples=[1980],
    )
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = Field(
        None, description="For text that is neither Unicode nor Windows-1252.", examples=["cp1250"]
    )
    sheet: str | None = Field(
        None, description="The one sheet to read, of those that fit.", examples=["Data"]
    )


_Cells = Annotated[list[str | int], Field(min_length=1)]


class Description(Reading):
    """A `[files]` block."""

    table: str | Annotated[list[str], Field(min_length=1, max_length=16)] | None = Field(
        None, description="The tables that the file fills, wherever it is under inputs/."
    )
    keep: dict[str, _Cells] = Field(
        {}, description="Read only the rows whose cell, under each heading, is in its list."
    )
    drop: dict[str, _Cells] = Field({}, description="Leave out such rows.")
    columns: dict[str, str] = Field({}, description="The file's heading for each of our columns.")
    values: dict[str, str | bool | int | float | date] = Field(
        {}, description="For columns that the file lacks, and for empty cells."
    )
    date_from_name: Annotated[str, AfterValidator(_date_form)] | None = Field(
        None, description="The form in which the file's name has the table's date, such as %Y%m%d."
    )
    date_from_title: Annotated[str, Field(pattern=r"\S")] | None = Field(
        None, description="The words above the header that the table's date follows, in any case."
    )
    scale: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {}, description="What to multiply each of these columns by."
    )
    unknown_bonds: Literal["error", "skip"] | None = Field(None, description="As at the top.")
    bad_rows: Literal["error", "set_aside"] | None = Field(None, description="As at the top.")

    @property
    def tables(self) -> list[str]:
        return [self.table] if isinstance(self.table, str) else self.table or []

    @property
    def sets_aside(self) -> bool:
        return self.bad_rows == "set_aside"


class Thresholds(Section):
    price_jump_pct: float = Field(
        10, gt=0, description="Warn when a mid price moves more than this from the one before."
    )
    fx_jump_pct: float = Field(
        5,
        gt=0,
        description="Warn when an exchange rate moves more than this from the one before. Past two "
        "days the limit grows with the root of the time, to about four times this in a month.",
    )
    level_jump_pct: float = Field(
        10,
        gt=0,
        description="Warn when an index's level moves more than this in a day. For a benchmark's, "
        "the limit grows with time as an exchange rate's does.",
    )
    amount_jump_factor: float = Field(
        10,
        gt=1,
        description="Warn when a bond's amount becomes this many times larger or smaller.",
    )
    odd_amount_factor: float = Field(
        500,
        gt=1,
        description="Warn when an amount issued is this many times larger or smaller than others.",
    )
    stale_price_days: int = Field(
        10,
        ge=1,
        description="Warn when a held price or FX rate is over so many calendar days old, or a "
        "price is repeated more often than that.",
    )
    stale_curve_days: int = Field(
        35, ge=1, description="Warn when a curve, or a floater's reference rate, is older."
    )
    small_delivery_pct: float = Field(
        50,
        ge=0,
        le=100,
        description="Warn when a day has under this share of the last 20 days' mean price count.",
    )
    coupon_fraction_below: float = Field(
        0.1, ge=0, description="Warn that a coupon or margin between 0 and this may be a fraction."
    )
    margin_in_bp_from: float = Field(
        15,
        gt=0,
        description="Warn that a margin or floor of this or more, or a negative one of a fifth of "
        "this, may be in basis points.",
    )
    inflation_jump_pct: float = Field(
        10,
        gt=0,
        description="Warn when a price index moves more than this in a month, or a linked bond's "
        "base is twice as far from the index at its issue.",
    )
    reconciliation_gap: float = Field(
        0.001,
        ge=0,
        description="A figure agrees with the vendor's within its rounding and this, in the "
        "figure's own unit.",
    )


class Acceptance(Section):
    check_name: str = Field(description="The kind of warning.", examples=["price_jump"])
    index_id: str | None = Field(None, description="Only for this index.", examples=["example"])
    bond_id: str | None = Field(None, description="Only for this bond.", examples=["XS0000000001"])
    first_date: date | None = Field(
        None, description="Only if it starts on this day.", examples=[date(2024, 3, 15)]
    )
    words: str | None = Field(
        None, description="Only if its message has these words.", examples=["jumps by -"]
    )


class Engine(Section):
    name: Literal["duckdb", "spark"] = Field(
        "duckdb", description="duckdb or spark: the engine that computes the models."
    )
    master: str = Field("local[*]", description="Spark's master URL.")
    storage: str | None = Field(
        None,
        description="A folder or URL that every Spark node can reach; by default in .bondloom.",
        examples=["/mnt/shared/bondloom"],
    )
    memory_gb: float | None = Field(
        None,
        gt=0,
        description="The memory that the engine may use before it spills to disk.",
        examples=[8],
    )
    spark: dict[str, str] = Field(
        {}, description="Further Spark properties.", examples=[{"spark.executor.cores": "4"}]
    )


class Settings(Reading):
    duplicates: Literal["error", "later_file_wins"] = Field(
        "error",
        description="error or later_file_wins: for rows in two files that share a key and differ.",
    )
    unknown_bonds: Literal["error", "skip"] = Field(
        "error", description="error or skip: for the rows of bonds that are not in bonds."
    )
    bad_rows: Literal["error", "set_aside"] = Field(
        "error",
        description="error or set_aside: for rows with a fault. Up to 5% of a file can be set "
        "aside, and rejected_rows lists them.",
    )
    warnings: Thresholds = Thresholds()
    accept: dict[str, Acceptance] = Field(
        {},
        description="Warnings that do not stop `build --strict`, each under a name of your choice.",
    )
    engine: Engine = Engine()
    files: dict[str, Description] = Field(
        {},
        description="How to read the files under inputs/ that match a pattern.",
        examples=[{"prices/us_*": {"date_order": "mdy", "columns": {"price": "Clean Px"}}}],
    )
    exports: dict[str, Target] = Field(
        {}, description="Targets that each build refreshes, each under a name of your choice."
    )

    def for_file(self, label: str) -> Description:
        """Where patterns overlap, the later one wins, column by column."""
        chosen: dict[str, Any] = self.model_dump(include=set(Description.model_fields))
        for pattern, description in self.files.items():
            if matches(label, pattern):
                for key, value in description.model_dump(exclude_none=True).items():
                    chosen[key] = chosen.get(key, {}) | value if isinstance(value, dict) else value
        return Description(**chosen)


def read_settings(workspace: Workspace) -> Settings:
    """Raises at once, since no file can be read rightly without them."""
    if not workspace.settings.exists():
        return Settings()
    file, findings = read_toml(workspace.settings, workspace.settings.name), Findings()
    if faults := unparsed_faults(file):
        raise InputError(*faults)
    settings = file.parse(Settings, findings)
    if settings is None:
        raise InputError(*findings.faults)
    if faults := target_faults(file, settings.exports, workspace):
        raise InputError(*faults)
    return settings
