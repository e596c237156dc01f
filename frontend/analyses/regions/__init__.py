"""Region inference: in which region does each value live, and when can that region be freed?

After Tofte and Talpin, "Region-Based Memory Management", as Nielson, Nielson and Hankin's slides present it.
"""

from leastfix.frontend.analyses.regions.analysis import Regions

__all__ = ["Regions"]
