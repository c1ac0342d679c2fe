"""The parts of the standard outline that a complex repeats for each of its parts."""

from stockbook.analyses.diagnostics import paragraphs as diagnosing
from stockbook.analyses.mcmc import paragraphs as sampling
from stockbook.exhibits.paragraphs import outline_biology, outline_data, outline_results
from stockbook.exhibits.parts import by_part, words_by_part

latest_data = words_by_part(outline_data.latest_data)
catch_history = by_part(outline_data.catch_history, "catch", with_whole=True)
input_data = by_part(outline_data.input_data, with_whole=True)
biology = by_part(outline_biology.biology, "biology", with_whole=False)
model_fits = by_part(outline_results.model_fits, "fit to the data", with_whole=False)
estimates = by_part(outline_results.estimates, "estimates", with_whole=True)
diagnostics = by_part(diagnosing.diagnostics, with_whole=False)
posterior = by_part(sampling.posterior, "posterior", with_whole=False)
