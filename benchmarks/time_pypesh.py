"""Print pypesh's least time at one Pe once its mesh is cached, and its Sherwood number."""

import json
import sys
import timeit

from pypesh.fem import sherwood_fem

pe = float(sys.argv[1])
value = sherwood_fem(pe, 1.0)
seconds = min(timeit.repeat(lambda: sherwood_fem(pe, 1.0), number=1, repeat=3))
print(json.dumps({"seconds": seconds, "value": value}))
