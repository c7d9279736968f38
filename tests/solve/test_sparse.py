import numpy as np

from nems_ethanol.solve.sparse import Matrix, Pattern

# The last row and the second and last columns are empty.
DENSE = np.array([[1.0, 0, -2, 0], [3, 0, 4, 0], [0, 0, 5, 0], [0, 0, 0, 0]])
COLUMNS, ROWS = DENSE.T.nonzero()
MATRIX = Matrix(Pattern(DENSE.shape, ROWS, COLUMNS), DENSE[ROWS, COLUMNS])


def test_products_are_those_of_the_dense_matrix():
    vector = np.array([1.0, 10, 100, 1000])
    assert MATRIX.left_sides(vector).tolist() == [-199, 403, 500, 0]
    assert MATRIX.worth(vector).tolist() == [31, 0, 538, 0]
    assert MATRIX.worth(vector, slice(1, 3)).tolist() == [0, 0, 538, 0]


def test_parts_of_it_keep_their_entries():
    starts, rows, entries = MATRIX.pattern.cells(np.array([2, 1, 0]))
    values = MATRIX.values[entries]
    assert (starts.tolist(), rows.tolist(), values.tolist()) == ([0, 3, 3], [0, 1, 2, 0, 1], [-2, 4, 5, 1, 3])
    assert MATRIX.corner(2, 3).to_scipy().toarray().tolist() == [[1, 0, -2], [3, 0, 4]]
