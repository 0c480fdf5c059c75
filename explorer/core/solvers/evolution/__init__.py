"""Time-dependent equations in one space variable, solved one slab of time after another."""
