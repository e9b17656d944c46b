"""Print pypesh's Sherwood number at one Pe, and its least time once its mesh is cached."""

import json
import sys
import timeit

from pypesh.fem import sherwood_fem

pe = float(sys.argv[1])
value = sherwood_fem(pe, 1.0)
print(json.dumps([value, min(timeit.repeat(lambda: sherwood_fem(pe, 1.0), number=1, repeat=3))]))
