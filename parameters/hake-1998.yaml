# Coastal Pacific hake, 1998. Every key is described in docs/settings.md.
format: 1
stock: hake
year: 1998
seed: 1998

chapter:
  title: Status of the coastal Pacific hake stock in the United States and Canada in 1998
  subtitle: Stock Assessment and Fishery Evaluation for the 1999 fishery
  species: Pacific hake
  area: West coast of the United States and Canada
  reproduction:
    citation: >-
      Dorn, M. W., M. W. Saunders, C. D. Wilson, M. A. Guttormsen, K. Cooke, R. Kieser and M. E. Wilkins.
      1999. Status of the coastal Pacific hake/whiting stock in U.S. and Canada in 1998. Canadian Stock
      Assessment Secretariat Research Document 99/90.
    values: published/results.csv
  history: {file: history.csv, unit: t}
  tables:
    sectors: catch-by-sector.csv
    quotas: quotas.csv
    sampling: sampling.csv
    numbers-sampled: ages.csv
    juveniles: juvenile-survey.csv
    published-selectivity: published/selectivity.csv
    published-numbers: published/numbers-at-age.csv
    published-statements: published/statements.csv
    published-spr-at-fmsy: published/spr-at-fmsy.csv
    published-fmsy: published/fmsy.csv
    published-stocks: published/merluccius.csv

models:
  base:
    label: Base
    note: The acoustic survey measures absolute biomass, and its estimates before 1992 count for little.
    family: catch-at-age
    years: 1972-1998
    ages: 2-15+
    summary_age: 3
    natural_mortality: 0.23
    female_fraction: female-fraction.csv
    maturity: maturity.csv
    weight: {file: weight-stock.csv, unit: kg}
    fishing_parameters: relative  # for the sampler
    recruitment: free
    initial: {form: free, oldest: 12}
    fisheries:
      us:
        label: U.S. fishery
        catch_log_sd: 0.05
        weight: {file: weight-us.csv, unit: kg}
        selectivity:
          form: double-logistic
          vary: {inflection: 1.0, slope: 0.25, fall_inflection: 1.0, fall_slope: 0.25}
          cells: [{year: 1996, age: 2}, {year: 1997, age: 3}]  # the 1994 year class
      canada:
        label: Canadian fishery
        catch_log_sd: 0.05
        weight: {file: weight-canada.csv, unit: kg, gaps: nearest}  # inferred: 1997 stands for 1998
        selectivity:
          form: double-logistic
          vary: {inflection: 1.0, slope: 0.25}
    surveys:
      acoustic:
        label: Acoustic survey
        time: 7/12  # inferred: 1 August, the middle of the 1998 survey
        catchability: 1.0
        weight: {file: weight-acoustic.csv, unit: kg}
        selectivity:
          form: double-logistic
          slope: {prior: {median: 0.9, log_sd: 0.2}}
          # Not in the original. Without it, several minima fit almost equally well; see the model "knife-edge".
          fall_slope: {prior: {median: 1.0, log_sd: 1.0}}
      # The original gives these two no weight. The model "all-surveys" carries them as it did.
      trawl:
        label: Trawl survey
        use: false
        time: 7/12
        weight: {file: weight-trawl.csv, unit: kg}
        selectivity: double-logistic
      dfo:
        label: Canadian acoustic survey
        use: false
        time: 7/12
        weight: {file: weight-dfo.csv, unit: kg}
        selectivity: double-logistic
      tiburon: {label: Tiburon juvenile survey, ages: 2, measure: numbers, lag: 2}
      trawl-age-1: {label: Trawl survey at age 1, ages: 2, measure: numbers, lag: 1}
    recent:  # for the reference points
      selectivity: 1989-1998
      weight: 1977-1998
      weight_from: acoustic
      catch_weight: {us: 1978-1998, canada: 1976-1996}
    data:
      catch: {file: catch.csv, unit: kt}
      indices:
        - {file: surveys.csv, unit: kt}
        - {file: recruit-indices.csv, unit: relative}
      ages: {file: ages.csv, younger: drop, pooling: pooling.csv}

  model-2:
    from: base
    label: Model 2
    note: Every acoustic survey has the precision of the last three.
    surveys.acoustic.log_sd: 0.1

  all-surveys:
    from: base
    label: All surveys
    note: The trawl survey and the Canadian acoustic survey are added with almost no weight, as in the original's base run.
    surveys: {trawl.use: true, dfo.use: true}

  trawl-biomass:
    from: all-surveys
    label: Trawl biomass
    note: The trawl survey's biomass counts as much as that of a recent acoustic survey, but its ages still do not count.
    surveys.trawl.log_sd: 0.1
    estimation: {starts: 5}  # it has several minima, as has the next

  model-3:
    from: trawl-biomass
    label: Model 3
    note: The trawl survey's biomass and ages both count as much as a recent acoustic survey's, whose falling slope has no prior.
    surveys:
      trawl.sample_size: 80  # inferred
      acoustic.selectivity.fall_slope: {prior: null}

  knife-edge:
    from: base
    label: Knife edge
    note: The acoustic survey's falling slope has no prior, and starts steep.
    surveys.acoustic.selectivity.fall_slope: {prior: null, start: 10}

  q-0.8:
    from: base
    label: q = 0.8
    note: The acoustic survey sees 80% of the fish that it selects.
    surveys.acoustic.catchability: 0.8
    estimation: {start_from: base}

  q-1.2-smooth:
    from: q-0.8
    label: q = 1.2
    note: The acoustic survey sees 120% of the fish that it selects.
    surveys.acoustic.catchability: 1.2

  q-1.2:  # as in the original, whose selectivity at this q is a knife edge
    from: q-1.2-smooth
    label: q = 1.2, no prior
    note: The same, but the acoustic survey's falling slope has no prior.
    surveys.acoustic.selectivity.fall_slope: {prior: null}

  constrained:
    from: base
    label: Constrained recruits
    note: Each year's recruitment is drawn towards the mean, as far as past recruitments have varied about it.
    recruitment: {form: deviations, log_sd: 1.22}  # the log SD of the base model's recruitments

  independent:
    from: base
    label: Independent change
    note: Fishery selectivity varies independently from year to year, in place of a random walk.
    fisheries:
      us.selectivity.vary:
        inflection: {sd: 1.0, process: independent}
        slope: {sd: 0.25, process: independent}
        fall_inflection: {sd: 1.0, process: independent}
        fall_slope: {sd: 0.25, process: independent}
      canada.selectivity.vary:
        inflection: {sd: 1.0, process: independent}
        slope: {sd: 0.25, process: independent}

  asymptotic:
    from: base
    label: Asymptotic
    note: No selectivity curve falls at old ages.
    fisheries:
      us.selectivity:
        form: logistic
        vary: {inflection: 1.0, slope: 0.25}
        cells: [{year: 1996, age: 2}, {year: 1997, age: 3}]
      canada.selectivity: {form: logistic, vary: {inflection: 1.0, slope: 0.25}}
    surveys.acoustic.selectivity: {form: logistic, slope: {prior: {median: 0.9, log_sd: 0.2}}}

policies:
  allocation: {us: 75, canada: 25}  # percent of the yield
  weights:  # inferred: the projections use recent weights, and the reference points long-term ones
    years: 1994-1998
    weight: 1992-1998
    weight_from: acoustic
  rules:
    F35: {spr: 35}
    F40: {spr: 40}
    F40-10: {spr: 40, taper: [40, 10]}
    F45: {spr: 45}
    F45-10: {spr: 45, taper: [40, 10]}
    hybrid:
      label: Hybrid F, retuned
      hybrid:
        risk: 0.2
        alternatives:
          Cautionary level reached in 1 year of 2,000: {cautionary: 0.0005}
          Cautionary level reached in 1 year of 500: {cautionary: 0.002}
          Without the last four recruitments, which are the least certain: {recruitment: 1972-1994}
          Without the strongest year class: {without_strongest: 1}
          Without the two strongest year classes: {without_strongest: 2}
    hybrid-printed:  # the original's own tuning
      label: Hybrid F, as published
      hybrid: {f: 0.24, inflection: 1075000}
  recommended: [F40-10, F45-10]  # the range that the original favours
  decision:
    models: [q-1.2, base, q-0.8]  # the original's states, for the appendix
    variants:
      alike: [q-1.2-smooth, base, q-0.8]  # the chapter's: all have the added prior, and so differ in q alone
    rules: [F35, F40, F45, F40-10]
    year: 2001

steepness:
  year_classes: 1972-1994

diagnostics:
  models: [base, asymptotic]
  jitter: 8
  retrospective: 5
  retrospective_only: [constrained]
  hindcast: 4  # back to the acoustic survey of 1995
  self_test: 8
  profiles:
    acoustic.catchability: [0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.2, 1.5]
    natural_mortality: {between: [0.05, 0.35], points: 11}

mcmc:
  chains: 4
  draws: 2500
  warmup: 400
  acceptance: 0.9
  uniform: ["initial_numbers*"]  # flat on the log scale, the oldest ages would drift towards zero
  priors:  # weak, on what the data cannot bound from above
    us.selectivity.fall_slope: {median: 1.0, log_sd: 1.0}
    canada.selectivity.fall_slope: {median: 1.0, log_sd: 1.0}
    "*.fall_inflection": {mean: 14, sd: 2}
    # Before Canada's first age samples, its catch could come from a huge F on a few old fish.
    "canada.relative_fishing*": {median: 1.0, log_sd: 0.15}
