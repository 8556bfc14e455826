"""The `thz-analytics` command."""
