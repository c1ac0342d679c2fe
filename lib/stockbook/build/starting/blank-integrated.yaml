
models:
  # The first model is the recommended one.
  base:
    label: Base
    family: integrated
    # Author: Give this stock's years, ages, lengths and biology. A number is fixed, and "estimate" is estimated.
    years: $first-$year
    ages: 0-20+  # from 0, and the last holds all older fish
    summary_age: 3  # the youngest age in summary biomass
    sexes: 2
    length_bins: {from: 10, to: 90, by: 2}  # lower bounds, in cm
    natural_mortality: $natural_mortality  # or "estimate", or {prior: {median: 0.2, log_sd: 0.2}}
    growth:  # of females: von Bertalanffy, with a CV of length at each end
      age_young: 1
      length_young: estimate
      length_old: estimate  # the asymptote, unless you give age_old
      k: estimate
      spread_young: estimate
      spread_old: estimate
    males:  # what is left out is as in females
      growth: {length_old: estimate, k: estimate}
    weight: {scale: 1.0e-5, exponent: 3}  # kg from cm
    maturity: {by: length, inflection: 45, slope: 0.25}
    recruitment:
      steepness: 0.8
      log_sd: 0.5
      deviations: {years: $first-}
    # Author: List your fleets. Say whether each survey's catchability is known, and whether the stock was fished before the first year.
    fisheries:  # named as in your tables, with hyphens for spaces
      fishery:
        label: Fishery
        length_selectivity: logistic  # or double-normal or spline; age_selectivity likewise
        # initial: {fishing_mortality: estimate, catch: 500}
    surveys:
      survey:
        label: Survey
        time: 0.5
        length_selectivity: logistic
        index: {unit: t, catchability: 1}  # or catchability: estimate
    # Author: Choose the years of selectivity and of the fisheries' shares that stand for the future.
    # future: {selectivity: $recent-$year, shares: $recent-$year}
    # Author: Put your tables in data/$stock, and name them here in place of the examples.
    data:  # also ages_at_length, ageing_error, discards, mean_sizes and size_at_age
      catch: {file: example-catch.csv, unit: t}
      indices: example-indices.csv
      lengths: example-lengths.csv
      ages: example-ages.csv

  # Another model holds only its changes:
  # high-m: {from: base, label: High M, note: Natural mortality is higher., natural_mortality: 0.25}
