"""Read files as users have them. `reader.read_file` is the way in.

A file's bytes become grids of cells (`text`, `workbook`, `parquet`), and a grid becomes a `table`
with a `time_axis`. `recognition` matches the table to a publisher's layout (`colombia`, `europe`)
or to the user's options (`value_column`), and `assembly` turns the result into a batch of rows.
"""
