"""Read files as users have them. `reader.read_file` is the way in.

1. A file's bytes become grids of cells: `text`, `workbook`, `parquet`, `web_page`.
2. `sheets` finds a `table` in each grid, once `crosstab` has given each row one date.
3. `recognition` matches the table to a publisher's layout (`colombia`, `europe`, `climate`) or to
   the user's options (`value_column`).
4. `assembly` settles its unit and its times, and makes a batch of rows.

Services' own replies (`saved_replies`) and futures' closes (`derivex`) have readers of their own.
"""
