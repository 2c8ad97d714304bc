"""Running the distinguisher's own code on unknown outcomes."""
