"""Fitting geometry and noise to logs with true poses."""
