"""Initial-value and Volterra problems, solved one piece after another."""
