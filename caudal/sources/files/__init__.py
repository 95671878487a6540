"""Files as users have them. `reader.read_file` is the way in."""
