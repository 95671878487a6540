"""A book as a person types it, in English or Spanish. `reader.read_book` is the way in."""
