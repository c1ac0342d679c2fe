"""The Lowestoft files of ICES assessments."""
