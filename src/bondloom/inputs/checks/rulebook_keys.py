"""Checks that a rulebook's cash rate and entry price can take effect."""

from bondloom.inputs.rate_names import currency_in_name
from bondloom.inputs.rulebook_tables import Index
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import did_you_mean
from bondloom.workspace.findings import Findings


def check_rulebook_keys(connection: Connection, index: Index, findings: Findings) -> None:
    rules = index.rules
    if rules.entry_price == rules.price:
        cause = "has no effect, as the index values every bond at its ask"
        findings.warnings.append(index.file.fault("entry_price", cause, "Remove it."))
    if rules.cash_rate is not None and not {"rates", "bonds"} & set(findings.incomplete):
        _check_cash_rate(connection, index, rules.cash_rate, findings)


def _check_cash_rate(connection: Connection, index: Index, name: str, findings: Findings) -> None:
    base = index.rules.base_currency
    query = "SELECT rate_name, arg_max(currency, rate_date) FROM delivered.rates GROUP BY ALL"
    stated = {rate: currency for rate, currency in connection.sql(query).fetchall() if rate}
    if name not in stated:
        known = sorted(stated)
        remedy = f"{did_you_mean(name, known)}There are: {', '.join(known[:20]) or 'none'}."
        cause = f"{name!r} is not a rate_name in rates"
        findings.faults.append(index.file.fault("cash_rate", cause, remedy))
        return
    held = [
        code for (code,) in connection.sql("SELECT DISTINCT currency FROM raw.bonds").fetchall()
    ]
    currency = stated[name] or currency_in_name(name, [base, *held])
    if currency not in (None, base):
        cause = f"{name} is a rate in {currency}, but the cash that earns it is in {base}"
        findings.warnings.append(index.file.fault("cash_rate", cause, f"Name a rate in {base}."))
    if base not in held:
        cause = f"has no effect, as only cash in {base} earns it and no bond is in {base}"
        findings.warnings.append(index.file.fault("cash_rate", cause, "Remove it."))
