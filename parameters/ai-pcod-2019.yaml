# Aleutian Islands Pacific cod, September 2019. Every key is described in docs/settings.md.
format: 1
stock: ai-pcod
year: 2018  # The original's data end in 2018, and its limits are for 2019 and 2020.
seed: 2019

chapter:
  title: Assessment of the Pacific cod stock in the Aleutian Islands
  subtitle: The preliminary age-structured model of September 2019
  species: Pacific cod
  area: Aleutian Islands
  reproduction:
    citation: >-
      Spies, I., G. G. Thompson, S. Barbeaux and J. N. Ianelli. 2019. Preliminary age structured
      assessment model of the Pacific cod stock in the Aleutian Islands. Alaska Fisheries Science
      Center, Seattle.
    values: published/results.csv
  tables:
    samples: samples.csv
    growth: growth.csv
    maturity-stark: maturity-stark.csv
    maturity-curves: maturity-curves.csv
    published-parameters: published/parameters.csv
    published-likelihood: published/likelihood.csv
    published-profile: published/profile.csv
    published-posterior: published/posterior.csv

models:
  base:
    label: Survey-only
    note: Fitted to catch and survey biomass, with the original's estimates as priors in place of its compositions.
    family: catch-at-age
    years: 1990-2018
    ages: 1-10+
    spawning_time: 0  # inferred
    projection_spawning_time: 1/12  # inferred: the start of February
    fishing_at: full-selection
    female_fraction: 0.5
    natural_mortality: 0.4
    growth: {asymptote: 124.93646, k: 0.15883, t0: -0.09981}
    # The original's model used heavier fish than its formula gives. The factor is calibrated to its Table 7.
    weight: {scale: 1.284e-6, exponent: 3.319, unit: g, length_unit: mm, factor: 1.131}
    maturity: maturity.csv
    initial: {form: equilibrium, fishing_mortality: 0}  # assumed
    # Each prior is an estimate of the original's Table 6, with an SD of its 95% interval over 3.92.
    recruitment:
      log_sd: 0.6  # assumed
      mean: {prior: {median: 3.7798e+7, log_sd: 0.0487}}
    fisheries:
      fishery:
        label: Fishery
        catch_log_sd: 0.05  # assumed
        selectivity:
          form: logistic
          inflection: {prior: {mean: 5.2223, sd: 0.4546}}
          slope: {prior: {mean: 1.3362, sd: 0.4575}}
    surveys:
      survey:
        label: Trawl survey
        time: 0  # inferred: the original's survey likelihood needs 1 January
        catchability: {prior: {median: 0.9194, log_sd: 0.1505}}
        selectivity:
          form: logistic
          inflection: {prior: {mean: 3.5211, sd: 0.2305}}
          slope: {prior: {mean: 1.1322, sd: 0.0697}}
    data:
      catch: {file: catch.csv, unit: t}
      indices: {file: survey.csv, unit: t}
    # docs/stocks/ai-pcod-2019.md shows how to add compositions, which gives the original's full model.

  published:
    from: base
    label: Replay
    note: The original's printed parameters and recruitments are run forward, and nothing is estimated.
    replay: true
    fisheries.fishery.catch_log_sd: null  # The yearly F is not printed, so it is solved from the catch.
    initial: {form: equilibrium, fishing_mortality: estimate, recruitment: estimate}
    fix: [published/replay.csv, published/calibrated.csv]

  tier5:
    label: Tier 5
    note: A random walk through the survey's biomass, the method by which the stock's limits were then set.
    family: survey-smoother
    years: 1990-2018
    biomass: {file: survey.csv, unit: t}

# The original's fit cannot be repeated, so the advice comes from its printed estimates.
recommended: published

advice:
  tier: 3
  models: {base: 3, tier5: 5}
  recruitment: {long: 1990-2014}  # inferred: the original calls these year classes, but they are years of recruitment
  natural_mortality: 0.4  # for Tier 5, as in the other models

diagnostics:
  models: [base]
  jitter: 10
  retrospective: 10
  # Natural mortality is not profiled: the priors were estimated at 0.4, and hold at no other value.

mcmc:
  models: [base]
  chains: 4
  draws: 2000
  acceptance: 0.9
  # Past some point a higher F takes no more catch, so without this prior its upper tail has no end.
  priors: {"fishery.fishing_mortality*": {median: 0.5, log_sd: 1}}
