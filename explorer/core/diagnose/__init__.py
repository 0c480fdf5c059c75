"""Why a problem has no answer, or many. Each refusal names its cause."""
