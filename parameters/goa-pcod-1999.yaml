# Gulf of Alaska Pacific cod, 1999. Every key is described in docs/settings.md.
format: 1
stock: goa-pcod
year: 1999
seed: 1999

chapter:
  title: Assessment of the Pacific cod stock in the Gulf of Alaska
  subtitle: Stock Assessment and Fishery Evaluation for the 2000 fishery
  species: Pacific cod
  area: Gulf of Alaska
  reproduction:
    citation: >-
      Thompson, G. G., H. H. Zenger and M. W. Dorn. 1999. Assessment of the Pacific cod stock in the
      Gulf of Alaska. Section 2 of the Gulf of Alaska groundfish SAFE report. Alaska Fisheries Science
      Center, Seattle.
    values: published/results.csv
  previous: published/previous.csv
  history: {file: history.csv, unit: t}
  tables:
    sectors: catch-by-sector.csv
    allocation: allocation.csv
    discards-in-cod-fisheries: discards-in-cod-fisheries.csv
    discards-of-cod: discards-of-cod.csv
    length-samples: length-samples.csv
    pot-samples: pot-samples.csv
    area-samples: area-samples.csv
    survey-numbers: survey-numbers.csv
    survey-removals: survey-removals.csv
    natural-mortality: natural-mortality.csv
    published-fishing: published/fishing-mortality.csv
    published-fishing-2: published/fishing-mortality-2.csv
    published-fishing-3: published/fishing-mortality-3.csv
    published-schedules: published/length-schedules.csv

models:
  base:
    label: Model 1
    note: Natural mortality and survey catchability are fixed at their prior means.
    family: age-length
    years: 1978-1999
    ages: 1-12+
    summary_age: 3
    seasons: [5, 3, 4]  # January-May, June-August, September-December
    length_bins: [9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105]
    spawning_time: 5/24  # inferred: the middle of the first season
    projection_spawning_time: 2/12  # inferred
    female_fraction: 0.5
    natural_mortality: 0.37
    growth:
      ages: [1.5, 12]
      length_young: 22.4
      spread: {data: length-at-age.csv, at: [1, 12]}  # inferred: the youngest and oldest age
    # Below 36 cm the printed weights are too coarsely rounded, and the last bin has no known mean length.
    weight: {data: weight-at-length.csv, unit: kg, between: [36, 105]}
    maturity: {data: maturity.csv}
    fisheries:
      trawl-early:
        label: Early trawl
        selectivity: {form: rising, limits: [9, 100]}
        projected_share: 498
      trawl-late:
        label: Late trawl
        selectivity: {form: peaked, limits: [9, 100], eras: [1987]}
        projected_share: 69
      longline:
        label: Longline
        selectivity: {form: peaked, limits: [9, 100], eras: [1987]}
        projected_share: 133
      pot:
        label: Pot
        selectivity: {form: peaked, limits: [9, 100]}
        projected_share: 300
    surveys:
      survey:
        label: Trawl survey
        time: 13/24  # inferred: the middle of the second season
        catchability: 1.0
        selectivity: {form: peaked, limits: [9, 100]}
    data:
      catch: {file: catch.csv, unit: t}
      indices: {file: survey.csv, unit: t}
      lengths: {file: lengths.csv, size: square-root, constant: 0.0001}
    # With the peaks free the likelihood has many minima; see the model "free".
    fix: [published/peaks.csv]

  model-2:
    from: base
    label: Model 2
    note: Natural mortality and survey catchability are estimated by maximum likelihood.
    natural_mortality: {start: 0.37}
    surveys.survey.catchability: {start: 1.0}
    estimation: {start_from: base}

  model-3:
    from: base
    label: Model 3
    note: Natural mortality and survey catchability are fixed at their posterior means.
    estimation: {start_from: base}

  published:
    from: base
    label: Replay
    note: The printed parameters of the original Model 1 are run forward, and nothing is estimated.
    replay: true
    fisheries:
      trawl-early.selectivity: {form: free}
      trawl-late.selectivity: {form: free, eras: [1987]}
      longline.selectivity: {form: free, eras: [1987]}
      pot.selectivity: {form: free}
    surveys.survey.selectivity: {form: free}
    fix: [published/model-1.csv]

  pair-2:
    from: base
    label: Refit 2
    note: Natural mortality, survey catchability and the lengths of peak selectivity are those of the original Model 2.
    # Inferred: each printed curve ends at its model's asymptotic length, 92 cm here and 100 cm in Model 1.
    fisheries:
      trawl-early.selectivity: {form: peaked, limits: [9, 92]}
      trawl-late.selectivity.limits: [9, 92]
      longline.selectivity.limits: [9, 92]
      pot.selectivity.limits: [9, 92]
    surveys.survey.selectivity.limits: [9, 92]
    fix: [published/model-2.csv, {file: published/model-2-estimates.csv, only: ["*.peak"]}]

  pair-3:
    from: pair-2
    label: Refit 3
    note: Natural mortality, survey catchability and the lengths of peak selectivity are those of the original Model 3.
    fix: [published/model-3.csv, {file: published/model-3-estimates.csv, only: ["*.peak"]}]

  published-2:
    from: pair-2
    label: Replay 2
    note: The printed parameters of the original Model 2 are run forward, and nothing is estimated.
    replay: true
    fix: [published/model-2.csv, published/model-2-estimates.csv]

  published-3:
    from: published-2
    label: Replay 3
    note: The printed parameters of the original Model 3 are run forward, and nothing is estimated.
    fix: [published/model-3.csv, published/model-3-estimates.csv]

  free:
    from: base
    label: Free fit
    note: Every peak of selectivity is estimated, and early-trawl selectivity may fall.
    fisheries.trawl-early.selectivity: {form: peaked, limits: [9, 100]}
    fix: []
    estimation: {starts: 3}

advice:
  tier: 3
  models: [published]
  catches: {1999: 84400}  # inferred: the 1999 ABC stands for the unfinished year's catch
  recruitment:
    long: 1978-1999  # the 1977-1998 year classes
    short: 1990-1999
  abc: averaged
  scenario_3: {share_of_max: 0.5}
  scenario_4: {mean_f: 1994-1998}
  status_year: 2000
  draws: 1000
  apportionment: {Western: 36, Central: 57, Eastern: 7}  # percent of the 1999 survey biomass

averaging:
  over:
    M: {parameter: natural_mortality, mean: 0.37, sd: 0.111}
    Q: {parameter: survey.catchability, mean: 1.0, sd: 0.3}
  correlation: -0.5
  mean_model: model-3
  given: {published: published/surfaces.csv}

diagnostics:
  jitter: 6
  retrospective: 6  # two survey cycles
  hindcast: 3
  self_test: 40  # the fewest that give a 95% range
  profiles:
    natural_mortality: {between: [0.25, 0.55], points: 7}
    survey.catchability: {between: [0.5, 2.0], points: 7}
