"""The `ionofilter` command."""
