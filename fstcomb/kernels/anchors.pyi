def anchors(pivot: list[str], hypotheses: list[list[str]], /) -> list[dict[int, int]]:
    """Pair the bigrams that both wrote equally often, and keep the longest chain in order.

    A bigram stands for the gap between its words. Each dict leads from the pivot's gaps.
    """
