"""From the cells of CSV, TSV and JSON to segments."""
