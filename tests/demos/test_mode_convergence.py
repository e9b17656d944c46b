def test_the_swimming_mode_gives_nearly_all_of_the_uptake(demo, tmp_path):
    numbers = demo("mode_convergence").main(tmp_path, quick=True)
    assert numbers["converged"]
    assert 2e-4 < numbers["errors"][1] < 1e-2  # beyond the two tolerances, yet small
