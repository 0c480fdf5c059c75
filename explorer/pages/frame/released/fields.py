"""`explorer.pages.fields`, as released."""

from explorer.pages.frame.fields import *  # noqa: F403
