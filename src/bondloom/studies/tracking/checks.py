"""The index, fund and columns that a tracking study names."""

from bondloom.inputs.rulebook_tables import store_attribute
from bondloom.studies.links import Links
from bondloom.studies.portfolios import check_portfolio
from bondloom.studies.tracking.settings import TrackingStudy
from bondloom.workspace.findings import Findings


class TrackingLinks(Links[TrackingStudy]):
    def store(self, study: TrackingStudy) -> None:
        if not self.currency_of(study.index):
            self.unknown("index", study.index, list(self.rulebooks), "an index")
        if study.portfolio is not None:
            check_portfolio(self, study.portfolio, "holdings")
        elif study.value <= 0:
            remedy = "Give the cash to invest as value, or name a portfolio."
            self.refuse("value", "there is nothing to invest", remedy)
        elif study.max_turnover_pct is not None:
            cause = "it has no effect, since investing cash is not turnover"
            self.warn("max_turnover_pct", cause, "Name a portfolio, or remove this key.")
        for key in ("max_turnover_pct", "carbon_cut_pct"):
            if 0 < (share := getattr(study, key) or 0) < 1:
                self.warn(
                    key, f"it is {share:g}%, which looks like a fraction", "Write 10 for 10%."
                )
        # A column that the user did not ask for may well be empty.
        findings = self.findings if "neutral" in study.model_fields_set else Findings()
        for column in dict.fromkeys(study.neutral):
            store_attribute(self.connection, self.file, "neutral", column, findings)
        parent_id = study.index.partition("/")[0]
        self.insert(
            "tracking_studies",
            index_id=study.index,
            parent_id=parent_id,
            portfolio_id=study.portfolio,
        )
