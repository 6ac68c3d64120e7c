"""The forces of an escort tug, and the cheapest tug for a port (after Yastreba 2018).

Errata of the paper: its beam of 1.07 m should be 10.06 m. Its 1,201 kW is probably for each engine.
It states no bollard pull, so we compare with 60 t. Its life cost of $45.67 million cannot be
rebuilt, since it gives no life or discount rate. Nothing here is tuned toward its results.
"""
