def test_the_feeder_gains_a_little_on_a_prolate_body(demo, tmp_path):
    numbers = demo("spheroid_feeders").main(tmp_path, quick=True)
    assert numbers["converged"] and 0 < numbers["gain"][2, 5] < 1e-3
    assert 1.111 < numbers["efficiency"][2] < 1.15  # 1.1113 is published for the aspect 1.962
    assert (tmp_path / "spheroid_feeders.png").stat().st_size > 10_000
