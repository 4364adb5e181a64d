from bondloom.studies.pages.blocks import Cell, Column, Section, table
from bondloom.studies.pages.formats import day, percent


def page(study):
    rows = study.table("toy_best_days", "place")
    columns = Column("Day", "level_date", day), Column("Return", "daily_return", percent)
    listed = table("Best days", rows, *columns, source="toy_best_days")
    facts = {"Best day": Cell(percent(rows[0]["daily_return"]), day(rows[0]["level_date"]))}
    return study.page(
        "Toy study", "An index's best days.", None, facts, [Section("Days", [listed])]
    )
