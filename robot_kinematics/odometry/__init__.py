"""From joint readings to a pose with covariance."""
