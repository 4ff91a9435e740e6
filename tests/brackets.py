from fstcomb.formats.annotations.penn import read_trees


def read_tree(text):
    ((_, tree),) = read_trees([text], "the text")
    return tree
