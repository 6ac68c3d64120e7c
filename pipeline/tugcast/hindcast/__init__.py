"""Years of past weather through the same engine. See docs/hindcast.md."""
