"""The plant, its sensors and the headless loop."""
