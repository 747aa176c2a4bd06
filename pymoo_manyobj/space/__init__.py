"""What a variable is, the constraints on variables alone, and the repair of designs that break them."""
