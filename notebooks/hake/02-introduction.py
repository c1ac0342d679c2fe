# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Introduction
#
# Pacific hake (*Merluccius productus*) is the most plentiful groundfish of the California Current. The coastal stock ranges from southern California to Queen Charlotte Sound. It is genetically distinct from the smaller-bodied hake of Puget Sound and the Strait of Georgia [@utter1971], which are not assessed here.
#
# The stock spawns off California from January to March, then moves north to feed over the shelf edge through the summer. The largest fish, mostly females of age 5 and over, go farthest, so Canada's fishery catches older fish than that of the United States. More of the stock crosses the border in El Niño years [@dorn1995]. Recruitment is modest in most years and enormous in a few, and one year class can carry the fishery for a decade.
#
# Until 1997 each nation made its own assessment, and managers could receive conflicting advice. The assessment reproduced here [@dorn1999] was written by scientists of both and reviewed jointly in February 1999. Its account of the stock and the fishery is the source of the background in this chapter.
