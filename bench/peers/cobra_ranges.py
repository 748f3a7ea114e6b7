"""cobrapy's flux variability analysis on one core, and how far carom's draws are from steady states."""

import gzip
import json
import sys
import time
from pathlib import Path

import cobra
import numpy as np


def load(file: Path) -> cobra.Model:
    if ".json" in file.suffixes:
        return cobra.io.from_json(gzip.decompress(file.read_bytes()).decode())
    return cobra.io.read_sbml_model(file)


def main() -> None:
    model, draws = load(Path(sys.argv[1])), np.load(sys.argv[2])
    draws = draws.reshape(-1, len(model.reactions))
    lower, upper = np.array([reaction.bounds for reaction in model.reactions]).T
    shares = cobra.util.create_stoichiometric_matrix(model, "lil").tocsr()
    found = {
        "names": [reaction.id for reaction in model.reactions],
        "imbalance": float(np.abs(shares @ draws.T).max()),
        "outside": int(((draws < lower) | (draws > upper)).sum()),
        "tolerance": model.tolerance,
    }
    if sys.argv[3:] == ["ranges"]:
        model.objective = {}
        start = time.perf_counter()
        ranges = cobra.flux_analysis.flux_variability_analysis(model, fraction_of_optimum=0, processes=1)
        found |= {"seconds": time.perf_counter() - start, "widths": list(ranges.maximum - ranges.minimum)}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
