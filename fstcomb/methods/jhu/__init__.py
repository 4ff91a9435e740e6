"""The pipeline of Xu, Cao and Karakos (2011, §3), with votes that tuning may make unequal."""

from fstcomb.model.declarations import Declaration

DECLARATION = Declaration("is the paper's pipeline", "jhu", defaults={"splice": "free"})
