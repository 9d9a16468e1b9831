"""The tables that compare Firn with its paper."""
