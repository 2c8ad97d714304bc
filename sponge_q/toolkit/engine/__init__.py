"""Running the toolkit's oracles on the quantum engine's sparse state.

A subclass of the compiler reads `OracleQuery`. An oracle says what a query does to a dense block of
one entry and the target. `OracleRegister` takes that entry out of each row's database, and puts it
back afterwards. For a uniform function on bits, `CStO` and `CPhO` use the same kernel as the
sponge's inner function.
"""
