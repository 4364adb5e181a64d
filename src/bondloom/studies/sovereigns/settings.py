"""The keys that every study of countries has."""

from pydantic import Field, ValidationInfo, field_validator

from bondloom.inputs.rulebook import Currency
from bondloom.studies.settings import StudySettings


class SovereignStudy(StudySettings):
    base_currency: Currency = Field(description="The currency of the returns.", examples=["USD"])
    start_year: int = Field(
        ge=1900, le=2198, description="The first rebalance is at this year's end.", examples=[2015]
    )
    end_year: int = Field(
        le=2199, description="The last portfolio is held through this year.", examples=[2021]
    )
    return_months: int = Field(
        60, ge=6, le=600, description="The latest monthly returns from which risk is estimated."
    )

    @field_validator("end_year")
    @classmethod
    def _is_after_the_start(cls, year: int, info: ValidationInfo) -> int:
        if year <= info.data.get("start_year", 0):
            raise ValueError("It should be after start_year")
        return year
