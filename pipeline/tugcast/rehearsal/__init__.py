"""A swing sailed in time by a free ship, in gusts, with tugs that lag. See docs/rehearsal.md.

It takes the ship's description and coefficient tables from `physics`, and none of the balance's
code, so that each checks the other. Formulas that both need are written twice on purpose.

A "trial" here is one sailing of the swing. Many are stepped together, as arrays shaped (trial,).
"""
