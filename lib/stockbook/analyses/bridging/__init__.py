"""The steps from last year's assessment to this year's."""
