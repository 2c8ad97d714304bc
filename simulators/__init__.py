"""The simulators and game sequences of Czajkowski, Majenz, Schaffner and Zur."""
