# A simulated stock, small enough for tests.
format: 1
stock: toy
year: 2010
chapter: {title: Toy assessment, species: Toyfish, area: Test Bay}
models:
  base:
    family: age-length
    years: 1999-2010
    ages: 1-8
    summary_age: 2
    length_bins: [10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60]
    spawning_time: 0.25
    female_fraction: 0.5
    natural_mortality: 0.3
    growth:
      ages: [1, 8]
      length_young: 15
      spread: {young: 2, old: 4}
    weight: {scale: 1e-5, exponent: 3, unit: kg}
    maturity: {inflection: 35, slope: 0.3}
    fisheries:
      trawl: {selectivity: logistic}
    surveys:
      survey: {time: 0.5, catchability: 1, selectivity: logistic}
    data:
      catch: {file: catch.csv, unit: t}
      indices: {file: survey.csv, unit: t}
      lengths: lengths.csv
advice:
  tier: 3
  draws: 50
