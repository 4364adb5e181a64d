"""Checks of funds' holdings, and of issuers' carbon."""

from bondloom.inputs.checks.cross_check import SOURCE, CrossCheck
from bondloom.inputs.duplicates import POSITION
from bondloom.inputs.reader import FILE

# A fund's files repeat a slip every day, and a vendor's cover many issuers. So each says it once.
_IN_FILE = f'OVER (PARTITION BY "{FILE}")'
_FIRST_IN_FILE = f'QUALIFY row_number() OVER (PARTITION BY "{FILE}" ORDER BY "{POSITION}") = 1'
_LATEST_OF_EACH = """QUALIFY row_number() OVER (
    PARTITION BY portfolio_id, bond_id ORDER BY holding_date DESC) = 1"""
_STATEMENT = "PARTITION BY portfolio_id, holding_date"
_SUMS = f"""(SELECT *, sum(weight) OVER ({_STATEMENT}) AS total
             FROM delivered.country_holdings AS checked
             QUALIFY row_number() OVER ({_STATEMENT} ORDER BY "{POSITION}") = 1) AS checked"""
_SQUEEZED = "regexp_replace(lower(strip_accents({}.issuer)), '[^\\pL\\pN]', '', 'g')"
_WITH_BONDS = "delivered.issuer_facts AS checked SEMI JOIN raw.bonds USING (issuer)"

FUND_CHECKS = (
    CrossCheck(
        "weight",
        f"SELECT {SOURCE}, portfolio_id, holding_date FROM {_SUMS} WHERE total = 0",
        "{} has no weight in any country on {}",
        "Give its weights, or remove that day's rows.",
    ),
    CrossCheck(
        "weight",
        f"""SELECT {SOURCE}, portfolio_id, holding_date, total FROM {_SUMS}
            WHERE abs(total - 100) <= 0.5 {_FIRST_IN_FILE}""",
        "the weights of {} on {} sum to {:g}, so they were taken as percentages",
        "Give fractions, or scale = { weight = 0.01 } under [files] in bondloom.toml.",
        is_warning=True,
    ),
    CrossCheck(
        "weight",
        f"""SELECT {SOURCE}, portfolio_id, holding_date, total FROM {_SUMS}
            WHERE total > 0 AND abs(total - 1) > 0.005 AND abs(total - 100) > 0.5
            QUALIFY holding_date = max(holding_date) OVER (PARTITION BY "{FILE}", portfolio_id)""",
        "the weights of {} on {} sum to {:g}, and were rescaled to sum to 1",
        "Check that no country is missing. Trades are then shares of these holdings alone.",
        is_warning=True,
    ),
    CrossCheck(
        "face",
        f"""SELECT {SOURCE}, portfolio_id, face, bond_id, most
            FROM delivered.holdings AS checked JOIN (
                SELECT bond_id, greatest(max(amount_issued), max(amount_outstanding)) AS most
                FROM raw.bonds LEFT JOIN delivered.amounts USING (bond_id)
                WHERE payment_in_kind_until IS NULL GROUP BY bond_id) USING (bond_id)
            WHERE face > most {_LATEST_OF_EACH}""",
        "{} holds {:,.0f} of {}, of which no more than {:,.0f} was ever issued",
        "Give both in units of the bond's currency.",
        is_warning=True,
    ),
    CrossCheck(
        "bond_id",
        f"""SELECT {SOURCE}, portfolio_id, bond_id, holding_date, maturity_date
            FROM delivered.holdings AS checked JOIN raw.bonds USING (bond_id)
            WHERE face > 0 AND holding_date > maturity_date + 7
              AND bond_id NOT IN (SELECT bond_id FROM raw.events WHERE event_type = 'default')
            {_LATEST_OF_EACH}""",
        "{} holds {} on {}, though it matured on {}",
        "Remove the row, or correct its date or the bond's.",
        is_warning=True,
    ),
    CrossCheck(
        "issuer",
        f"""SELECT {SOURCE}, issuer, count(DISTINCT issuer) {_IN_FILE}
            FROM delivered.issuer_facts AS checked ANTI JOIN raw.bonds USING (issuer)
            WHERE issuer IS NOT NULL {_FIRST_IN_FILE}""",
        "no bond has the issuer {!r}, so its rows were not used (such issuers in the file: {:,})",
        "If it has bonds, spell it exactly as in bonds.",
        is_warning=True,
    ),
    CrossCheck(
        "issuer",
        f"""SELECT {SOURCE}, checked.issuer, bonds.issuer FROM delivered.issuer_facts AS checked
            JOIN (SELECT issuer FROM raw.bonds EXCEPT SELECT issuer FROM delivered.issuer_facts)
                AS bonds ON {_SQUEEZED.format("checked")} = {_SQUEEZED.format("bonds")}
            QUALIFY row_number() OVER (PARTITION BY bonds.issuer ORDER BY "{POSITION}") = 1""",
        "{!r} is not spelled as {!r} in bonds, whose bonds so have no carbon intensity",
        "If they are one issuer, give them one name.",
        is_warning=True,
    ),
    CrossCheck(
        "issuer",
        f"""SELECT {SOURCE}, issuer FROM delivered.issuer_facts AS checked
            SEMI JOIN (FROM raw.bonds SEMI JOIN raw.sovereign_bonds USING (bond_id)) USING (issuer)
            QUALIFY row_number() OVER (PARTITION BY issuer ORDER BY "{POSITION}") = 1""",
        "{!r} is a country, so its bonds take country_facts and not these figures",
        "Remove its rows.",
        is_warning=True,
    ),
    CrossCheck(
        "year",
        f"""SELECT {SOURCE}, issuer, year, if(evic IS NULL, 'evic', 'emissions_t'),
                count(*) {_IN_FILE}
            FROM {_WITH_BONDS} WHERE evic IS NULL OR emissions_t IS NULL {_FIRST_IN_FILE}""",
        "{!r} has for {} no {}, so that year was not used (such rows in the file: {:,})",
        "Give both figures, or remove the row.",
        is_warning=True,
    ),
    CrossCheck(
        "year",
        f"""SELECT {SOURCE}, issuer, year, count(*) {_IN_FILE}
            FROM {_WITH_BONDS} SEMI JOIN raw.issuer_facts USING (issuer, year)
            WHERE year > (SELECT year(max(last_day)) FROM raw.price_spans) {_FIRST_IN_FILE}""",
        "{!r} has figures for {}, which begins after the last price, so they were not used "
        "(such rows in the file: {:,})",
        "Check the year.",
        is_warning=True,
    ),
    CrossCheck(
        "evic",
        f"""SELECT {SOURCE}, issuer, emissions_t, evic, count(*) {_IN_FILE} FROM {_WITH_BONDS}
            WHERE emissions_t >= 0 AND evic > 0 AND (evic < 1e6 OR emissions_t / evic > 0.1)
            {_FIRST_IN_FILE}""",
        "{!r} emits {:,.0f} tonnes on a value of {:,.0f} dollars, which may be in millions "
        "(such rows in the file: {:,})",
        "Give dollars, or scale = { evic = 1e6 } under [files] in bondloom.toml.",
        is_warning=True,
    ),
    CrossCheck(
        "emissions_t",
        f"""SELECT {SOURCE}, max(emissions_t) {_IN_FILE} FROM {_WITH_BONDS} {_FIRST_IN_FILE}
            AND max(1e6 * emissions_t / nullif(evic, 0)) {_IN_FILE} BETWEEN 1e-12 AND 0.05""",
        "no issuer emits over {:g} tonnes, so the figures may be in thousands or millions",
        "Give tonnes, or scale = { emissions_t = 1e6 } under [files] in bondloom.toml.",
        is_warning=True,
    ),
)
