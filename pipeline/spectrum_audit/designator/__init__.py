"""One designator as text: tidying it, splitting lists, and saying what is wrong and what was meant."""
