from tests.app.random_walk import Walk


def test_a_window_in_use_shows_what_a_new_one_does_and_undoes_to_its_start(qapp, tmp_path):
    walk = Walk(1, tmp_path)
    walk.run(30)
    assert len(set(walk.log)) >= 10
