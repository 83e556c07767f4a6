from spanlab.core.labels import index_of


def test_renaming_one_index_leaves_the_next_alone():
    index_of("a", "b").name = "mine"
    assert index_of("a", "b").name is None


def test_labels_keep_their_types_and_tuples_stay_whole():
    assert [type(index_of(label).tolist()[0]) for label in (1, 1.0, True)] == [int, float, bool]
    assert index_of(("a", 1), ("a", 2)).nlevels == 1
