
models:
  # The first model is the recommended one.
  base:
    label: Base
    family: catch-at-age
    # Author: Give this stock's years, ages, spawning time, natural mortality and maturity.
    years: $first-$year
    ages: 1-10+  # recruits enter at the first, and the last holds all older fish
    summary_age: 3  # the youngest age in summary biomass
    spawning_time: 0.25  # the share of the year that passes before spawning
    female_fraction: 0.5
    natural_mortality: $natural_mortality  # or "estimate", or {prior: {median: 0.2, log_sd: 0.2}}
    maturity: {inflection: 4, slope: 1.5}  # or a table of age and value
    weight: {file: example-weights.csv, unit: kg}
    # Author: Say how the stock was fished before the first year: 0 if it was not. This can double the ABC.
    initial: {fishing_mortality: estimate}
    # Author: Choose the years of weight, maturity, selectivity and the fisheries' shares that stand for the future.
    # recent: $recent-$year  # by default the last year alone
    # Author: List your fleets. Give each survey's time of year, and say whether its catchability is known.
    fisheries:  # named as in your tables, with hyphens for spaces
      fishery: {label: Fishery, selectivity: logistic}
    surveys:
      survey: {label: Survey, time: 0.5, selectivity: logistic, catchability: 1}  # or catchability: estimate
    # Author: Put your tables in data/$stock, and name them here and under weight in place of the examples.
    data:  # CSV, TSV or Excel, as in {file: data.xlsx, sheet: Catch, unit: t}
      catch: {file: example-catch.csv, unit: t}
      indices: {file: example-survey.csv, unit: t}
      ages: example-ages.csv

  # Another model holds only its changes:
  # high-m: {from: base, label: High M, note: Natural mortality is higher., natural_mortality: 0.25}
