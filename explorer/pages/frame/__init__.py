"""What all pages stand on: `Page`, its fields, its runner and its link; `view` shows one, and `app` serves them."""
