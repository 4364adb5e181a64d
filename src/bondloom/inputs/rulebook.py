"""The keys of a rulebook, with their types, limits and defaults."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from bondloom.inputs import kinds
from bondloom.inputs.headers import column_name
from bondloom.inputs.schema import EARLIEST_DATE, LATEST_DATE
from bondloom.reading.kinds import DATE, Kind
from bondloom.workspace.toml_files import Section


def read_as(kind: Kind) -> BeforeValidator:
    """Reads text as an input file's cell of that kind would be read."""

    def read(value: Any) -> Any:
        parsed = kind.parse(value.strip()) if isinstance(value, str) else value
        if parsed is None:
            raise ValueError(kind.remedy)
        return parsed

    return BeforeValidator(read)


def pair_in_order(wanted: str) -> AfterValidator:
    """Refuses all but a low end and a high end, saying what is wanted."""

    def check(ends: list[Any]) -> list[Any]:
        if len(ends) != 2 or ends[0] > ends[1]:
            raise ValueError(f"It should be {wanted}")
        return ends

    return AfterValidator(check)


LOW_AND_HIGH = pair_in_order("two numbers, the lower first")
ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Currency = Annotated[str, read_as(kinds.CURRENCY)]
Day = Annotated[date, Field(ge=EARLIEST_DATE, le=LATEST_DATE), read_as(DATE)]
Months = Annotated[int, Field(ge=0, le=3600)]
ColumnName = Annotated[str, BeforeValidator(lambda v: column_name(v) if isinstance(v, str) else v)]
RatingRule = Literal["middle", "worst", "best", "average"]
Value = bool | int | float | date | str
Values = Annotated[list[Value], ONE_OR_MORE]


class Eligibility(Section):
    min_months_to_maturity: Months = Field(
        0, description="A bond matures on or after the rebalance date plus this many months."
    )
    max_months_to_maturity: Months | None = Field(
        None,
        description="A bond matures before the rebalance date plus this many months.",
        examples=[120],
    )
    perpetuals: bool = Field(
        False,
        description="Perpetuals are admitted, with their next call date as their maturity.",
        examples=[True],
    )
    max_price_age_days: int = Field(
        10, ge=0, le=3600, description="Its latest price is at most this many calendar days old."
    )
    min_amount: float | None = Field(
        None,
        ge=0,
        description="Its amount outstanding is at least this, in the base currency.",
        examples=[300_000_000],
    )
    grade: Annotated[Literal["investment_grade", "high_yield"], read_as(kinds.GRADE)] | None = (
        Field(
            None,
            description="Its grade is this: investment_grade or high_yield.",
            examples=["high_yield"],
        )
    )
    rating_rule: RatingRule = Field(
        "middle", description="How ratings become one: middle, worst, best or average."
    )
    include: dict[str, Annotated[Values, Field(min_length=1)]] = Field(
        {},
        description="For each column of bonds named, its value is in the list.",
        examples=[{"label": ["green"]}],
    )
    exclude: dict[str, Values] = Field(
        {},
        description="For each column of bonds named, its value is not in the list.",
        examples=[{"is_private_placement": [True]}],
    )

    @field_validator("max_months_to_maturity")
    @classmethod
    def _leaves_room(cls, months: int | None, info: ValidationInfo) -> int | None:
        if months is not None and months <= info.data.get("min_months_to_maturity", 0):
            raise ValueError("It should be above min_months_to_maturity")
        return months


class Weighting(Section):
    cap_by: ColumnName | None = Field(
        None, description="The column of bonds that forms groups.", examples=["issuer"]
    )
    cap_pct: float | None = Field(
        None,
        gt=0,
        le=100,
        description="No group weighs more than this, in per cent.",
        examples=[10],
    )


class Rulebook(Section):
    name: str | None = Field(
        None, description="The index's name; by default, its id.", examples=["My index"]
    )
    base_currency: Currency = Field(
        description="The currency of its levels and market values.", examples=["EUR"]
    )
    base_date: Day = Field(
        description="Its first day and first rebalance, a business day.",
        examples=[date(2024, 1, 31)],
    )
    base_level: float = Field(100, gt=0, description="Its level on the base date.")
    calendar: Annotated[str, read_as(kinds.CALENDAR)] = Field(
        "weekdays", description="The calendar whose business days are its days."
    )
    price: Literal["bid", "mid", "ask"] = Field(
        "bid", description="The price side that it uses: bid, mid or ask."
    )
    settlement: Literal["next_day", "same_day"] = Field(
        "next_day", description="The day to which interest is accrued: next_day or same_day."
    )
    rebalance: Literal["monthly", "quarterly"] = Field(
        "monthly",
        description="It rebalances monthly, or quarterly: in March, June, September and December.",
    )
    cutoff_days: int = Field(
        0,
        ge=0,
        le=60,
        description="Issue dates, amounts and ratings are read so many business days before a "
        "rebalance.",
        examples=[3],
    )
    entry_price: Literal["ask"] | None = Field(
        None,
        description="With ask, a bond that enters after the base date is bought at its ask.",
        examples=["ask"],
    )
    cash_rate: Annotated[str | None, AfterValidator(lambda name: name or None)] = Field(
        None,
        description="The rate_name in rates, such as ESTR, that cash in the base currency earns. "
        "If empty, it earns nothing.",
        examples=[""],
    )
    breakdowns: list[ColumnName] = Field(
        [],
        description="Columns of bonds. Each value gives a sub-index, ID/COLUMN/VALUE.",
        examples=[["sector"]],
    )
    eligibility: Eligibility = Eligibility()
    weighting: Weighting = Weighting()
