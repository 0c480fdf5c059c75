"""Functions of two variables as users get them, built on those of one."""
