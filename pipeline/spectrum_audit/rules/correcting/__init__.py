"""What to change in a faulty row. Rules only say that it is wrong.

`candidates` lists the changes that might mend it, `trying` judges the row again with each, `choosing` takes
the best or none, and `advice` puts that into words. `stage` runs them in turn.
"""
