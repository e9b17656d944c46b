"""Print the seconds, unknowns, ranks, peak MB and idle MB of one solve on N × N cells."""

import json
import resource
import sys

from mpi4py import MPI

import fem_squirm as fs


def peak() -> float:
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return MPI.COMM_WORLD.allreduce(own, MPI.MAX)


cells = int(sys.argv[1])
fs.solve("B", pe=0.1)  # loads the libraries and the compiled forms
idle = peak()
fixed = fs.Resolution(cells=(cells, cells), degree=4, harmonics=10)
result = fs.solve("B", pe=30, resolution=fixed)
report = [result.seconds, result.unknowns, MPI.COMM_WORLD.size, peak(), idle]
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(report))
