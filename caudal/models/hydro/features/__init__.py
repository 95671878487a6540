"""What is known at each origin, as columns for the learners."""
