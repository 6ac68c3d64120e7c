"""Each movement's log of events, and the papers that are views of it. See docs/towage.md."""
