"""The pipeline of Xu, Cao and Karakos (2011, §3), as published."""
