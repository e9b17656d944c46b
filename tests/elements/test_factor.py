import numpy as np
import pytest
from scipy.sparse import block_diag, eye_array

import fem_squirm as fs
from fem_squirm import parallel
from fem_squirm.elements.factor import sparse_lu


@pytest.mark.parametrize("size", [10, 6000], ids=["PETSc", "SuperLU"])
@pytest.mark.parametrize(("entry", "reason"), [(1.0, "ZEROPIVOT|singular"), (np.nan, "not finite")])
def test_a_factorisation_that_fails_gives_its_reason(size, entry, reason):
    matrix = block_diag([eye_array(size), np.full((2, 2), entry)], format="csc")
    with pytest.raises(fs.InputError, match=reason):
        sparse_lu(matrix, parallel.mpi().COMM_SELF)
