"""What a month of power is worth, on the price paths of any model."""
