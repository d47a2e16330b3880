"""The processes of `diversifier serve`."""
