"""Reading each doubtful column in the way that fits its table.

`guesses` lists the doubtful columns and their readings, `sample` draws rows to try them on, `fit` says how
well each reading fits those, `trial` takes the best, and `reasons` puts the outcome into words.
"""
