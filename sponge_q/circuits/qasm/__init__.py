"""OpenQASM 2 and 3, as far as sponge-q reads them.

The queries are the gates `public_query`, `private_query` and, over a permutation, `public_inverse`.
They can be opaque, undeclared, or declared with a body, which is then ignored. The names that
Qiskit derives, such as `private_query_2` and `public_query_dg`, are queries too. Over named
primitives a query is `f` or `f_query`, and `private` or `private_query`; an inverse one is
`p_inverse` or `private_inverse`. A standard name such as `h` is a query only once the file declares
it. A file has three parameters:

- `accept`: the values of the classical register to accept, with commas. Bit 0 is the least
  significant, so `accept=2` means `if (c == 2)`. Bits start at 0.
- `key`: that register's name, if the file measures into several.
- `message_bits`: the message's length, for each query that is not written as `private_query(BITS)`.
  Without either, a query on two registers, slices or aliases takes the first as its message, and a
  query on one qubit has the empty message.

A query's qubits are the input or message, and then the target, each with its most significant bit
first. Whole registers stand side by side; unlike other gates, a query is not repeated over them.
Statements are played as written, so a barrier changes nothing.

- Read are the gates of `qelib1.inc`, `stdgates.inc` and pytket's `hqslib1.inc`, those that Qiskit
  and Braket add, `gphase` and `delay` in either version, and your own definitions. Refused, with
  their line, are another include, any other opaque gate, and a gate that is named like a query but
  makes none.
- Read are `ctrl`, `negctrl`, `inv` and `pow`. Refused are a controlled query; a control on `U`,
  `u`, `u2` or `u3`, on whose phase tools disagree; and a power that is not whole, except of `x`,
  `y`, `z`, `h`, `s` and `t`.
- Read are `measure` and `reset`, and `if` and `else` on any constant and on bits with `==`, `!=`,
  `!`, and, or. Refused are a measurement inside an `if` on bits, other comparisons of bits, and
  `switch`.
- Read are constants of each scalar type, casts and the built-in functions; `let`, `box` and blocks,
  each with its scope; `for` over a range, a set or constant bits; registers of size 0; and hardware
  qubits such as `$3`. Refused are assignments, arrays, `while`, `def` and `input`.
- Braket's pragmas `verbatim` and `result` change nothing. Any other pragma is refused.

Division of two integers drops the remainder in version 3, towards 0 as in C. In a gate's angle or
power it is real, as Qiskit's exporter means it, and the report has a note wherever an angle or a
real number depends on that. In version 2 all division is real. A declared width is kept: integers
wrap around, and floats and angles are rounded. With no width, an integer is unbounded, and a float
or an angle has 64 bits. An angle lies in [0, 2 pi).

A file must make a query. It can have 2 MB, and 200,000 steps once its gates and loops are unrolled;
a plain gate takes two. A file past a limit is refused within five seconds, unless it passes the
limit only after tens of thousands of statements that differ in more than their numbers: the parser
reads about 3,000 a second.

Both versions go through the reference parser, `openqasm3`; version 2 is first respelled as version
3, without moving any line. A long file's steps are first counted on a sketch, which keeps one of
the statements that differ only in their indices and angles. Measuring bit by bit would cut every
word, so neighbouring measurements are joined into one, and a condition on a register becomes a
masked comparison of whole outcomes.
"""
