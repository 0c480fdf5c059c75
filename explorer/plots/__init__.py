"""Pictures of the studies. `charts` describes them, `interactive` and `static` draw them."""
