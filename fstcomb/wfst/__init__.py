"""Lattices, composition, best paths and archives: the only importer of OpenFst."""
