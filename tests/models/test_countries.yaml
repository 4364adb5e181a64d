# 2024-02-29 is a Thursday, and 2024-03-28 the eve of Good Friday.

test_only_a_row_that_ends_earlier_in_its_month_than_usual_is_a_month_so_far:
  model: countries.unfinished_months
  inputs:
    raw.country_returns:
      - {country: DEU, month_end: 2024-02-29}
      - {country: DEU, month_end: 2024-03-27}
      - {country: FRA, month_end: 2024-02-29}
      - {country: FRA, month_end: 2024-03-28}
    raw.country_yields:
      - {country: ITA, month_end: 2024-02-01}
      - {country: ITA, month_end: 2024-03-01}
  outputs:
    query:
      - {input_table: country_returns, country: DEU, month_end: 2024-03-27}
