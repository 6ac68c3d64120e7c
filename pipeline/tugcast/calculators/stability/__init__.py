"""Intact, towing and escort stability (Pricop et al. 2022; IMO 2008 IS Code).

Errata of the paper: it prints the tow-tripping inequality backwards, and asks for the largest GZ
beyond 30 deg where the Code has 25. It omits GM, the escort criteria and the thrust coefficient of
0.5 for conventional tugs. It assumes down-flooding at 60 deg, where we have no default. Its tables
cannot be recomputed, since it gives no levers or bollard pull.
"""
