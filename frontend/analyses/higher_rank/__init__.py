"""Flow analysis with higher-ranked polymorphism: which producers' values reach which consumers?

After Holdermans and Hage, "Polyvariant Flow Analysis with Higher-ranked Polymorphic Types and Higher-order
Effect Operators".
"""

from leastfix.frontend.analyses.higher_rank.analysis import HigherRank

__all__ = ["HigherRank"]
