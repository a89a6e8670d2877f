"""Motion models, forward projections and maneuver proofs."""
